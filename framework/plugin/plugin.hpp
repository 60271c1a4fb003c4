// A plugin's description, copied out of its library.
#pragma once

#include <inward/abi.h>

#include <filesystem>
#include <string>
#include <vector>

namespace inward {

struct Plugin {
  // Members that the library's version of a struct lacks are zero.
  inward_plugin raw = {};
  inward_neighborhood_calls neighborhood = {};
  inward_stencil_calls stencil = {};
  inward_integral_calls integral = {};
  inward_equation_calls equation = {};
  std::vector<inward_parameter> parameters;
  std::vector<inward_partners> partners;
  std::filesystem::path file;

  std::string name() const { return raw.name; }
  // As in "stencil 'ring'".
  std::string title() const;
  bool suits(bool grid, int dimension) const;
  // As in "grids in 2 to 3 dimensions".
  std::string range() const;
};

const char* kind_name(std::uint32_t kind);

// How many places a parameter takes in inward_site.fields.
int field_count(const inward_parameter& parameter, int dimension);
inline bool is_field(const inward_parameter& parameter) { return field_count(parameter, 1) > 0; }

// The names of the bits of inward_feature or inward_trait, as the SDK spells them.
std::vector<std::string> feature_names(std::uint64_t features);
std::vector<std::string> trait_names(std::uint64_t traits);
// The same in words, for a refusal.
std::string describe_features(std::uint64_t features);

bool suits(std::uint32_t domains, int min_dimension, int max_dimension, bool grid, int dimension);
std::string describe_range(std::uint32_t domains, int min_dimension, int max_dimension);

// The message for two plugins of one kind and name.
std::string name_clash(const Plugin& first, const Plugin& second);

// All the plugins in a library, which then stays loaded. Throws if it is no plugin library of this ABI.
std::vector<Plugin> load_library(const std::filesystem::path& file);
// The same for a library that is already in memory, which `file` names in messages.
std::vector<Plugin> read_library(const inward_library& library, const std::filesystem::path& file);

// The folder of the plugins that ship, found from the host's own file.
std::filesystem::path shipped_plugin_folder();

}  // namespace inward
