#include "plugin/catalog.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "platform/platform.hpp"

namespace inward {

namespace fs = std::filesystem;

Catalog::Catalog(const std::vector<fs::path>& path, Journal& journal) : journal_(journal) {
  std::error_code ignored;
  for (const fs::path& entry : path) {
    if (!fs::exists(entry, ignored))
      throw Error(fmt::format("--plugin-path {} does not exist", entry.string()));
    const std::size_t known = seen_.size();
    add_entry(entry);
    if (seen_.size() == known && fs::exists(entry / "CMakeLists.txt", ignored))
      journal_.warn(fmt::format(
          "--plugin-path {} holds a plugin's source; give the folder that it was built in", entry.string()));
  }
  const char* variable = std::getenv("INWARD_PLUGIN_PATH");
  // An empty entry is skipped, and is not the working directory.
  for (const std::string& entry : split(variable == nullptr ? "" : variable, ':')) {
    if (fs::exists(entry, ignored)) add_entry(entry);
  }
}

void Catalog::add(const inward_library& library) {
  for (Plugin& plugin : read_library(library, {})) plugins_.push_back(std::move(plugin));
}

void Catalog::add_entry(const fs::path& entry) {
  std::error_code error;
  if (!fs::is_directory(entry, error)) return add_library(entry);
  std::set<fs::path> files;
  for (const fs::directory_entry& file : fs::directory_iterator(entry, error)) {
    if (file.path().extension() == platform::plugin_suffix) files.insert(file.path());
  }
  if (error)
    journal_.warn(fmt::format("the plugin folder {} cannot be read: {}", entry.string(), error.message()));
  for (const fs::path& file : files) add_library(file);
}

void Catalog::add_library(const fs::path& file) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(file, error);
  if (!seen_.insert(error ? file : real).second) return;
  try {
    for (Plugin& plugin : load_library(file)) plugins_.push_back(std::move(plugin));
  } catch (const std::exception& fault) {
    faults_.emplace_back(fault.what());
    journal_.warn(faults_.back());
  }
}

const Plugin& Catalog::find(std::uint32_t kind, const std::string& name) {
  // A plugin that ships is in a file of its name, so a run loads only those that it uses.
  const fs::path shipped = shipped_plugin_folder() / (name + platform::plugin_suffix);
  std::error_code ignored;
  if (name.find('/') == std::string::npos && fs::exists(shipped, ignored)) add_library(shipped);
  const auto matches = [&](const Plugin& plugin) { return plugin.raw.kind == kind && plugin.name() == name; };
  if (std::none_of(plugins_.begin(), plugins_.end(), matches)) all();

  const auto found = std::find_if(plugins_.begin(), plugins_.end(), matches);
  if (found != plugins_.end()) {
    const auto other = std::find_if(found + 1, plugins_.end(), matches);
    if (other == plugins_.end()) return *found;
    throw Error(name_clash(*found, *other));
  }
  if (fs::path(name).has_parent_path() || name.ends_with(".so")) {
    throw Error(
        fmt::format("--{} takes a plugin's name, and not its file. Give --plugin-path {} too; "
                    "'inward plugins' with that flag lists the names",
                    kind_name(kind), excerpt(name)));
  }
  std::vector<std::string> names;
  for (const Plugin* plugin : all()) {
    if (plugin->raw.kind == kind) names.push_back(plugin->name());
    if (plugin->name() == name) {
      throw Error(fmt::format("there is no {} '{}', but there is the {}; give it to --{}", kind_name(kind),
                              name, plugin->title(), kind_name(plugin->raw.kind)));
    }
  }
  std::string message =
      fmt::format("there is no {} {}; {}", kind_name(kind), excerpt(name), suggest(name, names));
  if (!faults_.empty())
    message += fmt::format(". It may be in a library that did not load: {}", fmt::join(faults_, "; "));
  else
    message += ". A plugin of your own needs --plugin-path";
  throw Error(message);
}

std::vector<const Plugin*> Catalog::all() {
  add_entry(shipped_plugin_folder());
  std::vector<const Plugin*> sorted;
  sorted.reserve(plugins_.size());
  for (const Plugin& plugin : plugins_) sorted.push_back(&plugin);
  std::stable_sort(sorted.begin(), sorted.end(), [](const Plugin* a, const Plugin* b) {
    return std::pair(a->raw.kind, a->name()) < std::pair(b->raw.kind, b->name());
  });
  return sorted;
}

}  // namespace inward
