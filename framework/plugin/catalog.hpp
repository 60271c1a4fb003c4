// The plugins that can be found: on the user's path, on INWARD_PLUGIN_PATH, and beside the host.
#pragma once

#include <deque>
#include <set>

#include "plugin/plugin.hpp"
#include "runtime/journal.hpp"

namespace inward {

class Catalog {
 public:
  // An entry of `path` is a folder or a library. A library that does not load is a warning, until a plugin is
  // asked for that is not found.
  Catalog(const std::vector<std::filesystem::path>& path, Journal& journal);

  // Throws if there is none, or more than one. References stay valid as long as the catalog.
  const Plugin& find(std::uint32_t kind, const std::string& name);
  std::vector<const Plugin*> all();
  // Plugins that live in the caller, which must outlive the catalog. Throws if a description is not valid.
  void add(const inward_library& library);

 private:
  void add_entry(const std::filesystem::path& entry);
  void add_library(const std::filesystem::path& file);

  Journal& journal_;
  std::deque<Plugin> plugins_;
  std::set<std::filesystem::path> seen_;
  std::vector<std::string> faults_;
};

}  // namespace inward
