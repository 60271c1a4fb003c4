// A plugin with a value for each of its parameters, from a SPEC: `name` or `name:key=value,key=value`.
#pragma once

#include "plugin/catalog.hpp"
#include "problem/field.hpp"

namespace inward {

struct Argument {
  double number = 0;
  std::string text;      // as a SPEC would give it; a file has its absolute path
  FieldSource source{};  // fields and tables
};

struct Choice {
  const Plugin* plugin = nullptr;
  std::vector<Argument> arguments;  // in the order of the plugin's parameters
  // Owns `plugin`, if the user's own fields have been added to its parameters.
  std::shared_ptr<const Plugin> extended{};

  // With every parameter spelt out.
  std::string spec() const;
};

std::string spec_name(const std::string& spec);

// Checks names, types and ranges, and reads files. A field or table may also be an array in the settings,
// under the parameter's name.
Choice choose(Catalog& catalog, std::uint32_t kind, const std::string& spec, Settings& settings);

}  // namespace inward
