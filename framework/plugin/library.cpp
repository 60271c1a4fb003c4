// The only file that uses Boost.DLL.
#define BOOST_DLL_USE_STD_FS

#include <fmt/format.h>
#include <inward/error.hpp>

#include <algorithm>
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <cfenv>
#include <cstddef>
#include <cstring>
#include <deque>
#include <fstream>

#include "platform/platform.hpp"
#include "plugin/plugin.hpp"
#include "runtime/shared_state.hpp"

namespace inward {

namespace {

void require_whole_library(const std::filesystem::path& file) {
  if (!std::ifstream(file) || !std::filesystem::is_regular_file(file))
    throw Error(fmt::format("{} cannot be read as a file", file.string()));
  if (const char* fault = platform::library_fault(file))
    throw Error(fmt::format("{} is not a plugin: {}", file.string(), fault));
}

const inward_library* open_entry(const std::filesystem::path& file) {
  const auto lock = lock_shared_state();
  // Never unloaded: thread-local objects and the descriptions point into the libraries.
  static auto& libraries = *new std::deque<boost::dll::shared_library>;

  // A library linked with -ffast-math turns on flush-to-zero as it loads.
  std::fenv_t environment;
  std::fegetenv(&environment);
  boost::dll::shared_library library;
  try {
    library.load(file, boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local);
  } catch (const std::exception& error) {
    throw Error(fmt::format("{} cannot be loaded: {}", file.string(), error.what()));
  }
  std::fesetenv(&environment);
  if (!library.has("inward_entry")) {
    throw Error(fmt::format(
        "{} is not a plugin: it has no symbol inward_entry; end its source with INWARD_EXPORT(...)",
        file.string()));
  }
  auto& entry = library.get<const inward_library*()>("inward_entry");
  if (std::find(libraries.begin(), libraries.end(), library) == libraries.end())
    libraries.push_back(std::move(library));
  return entry();
}

// Reads a struct that may come from an earlier or a later header.
template <class T>
T widen(const void* source) {
  T copy = {};
  std::uint32_t size = 0;
  std::memcpy(&size, source, sizeof size);
  std::memcpy(&copy, source, std::min<std::size_t>(size, sizeof copy));
  return copy;
}

template <class T>
std::vector<T> widen_all(const T* source, int count) {
  std::vector<T> copies;
  const auto* bytes = reinterpret_cast<const std::byte*>(source);
  for (int i = 0; i < count && source != nullptr; ++i, bytes += copies.back().size)
    copies.push_back(widen<T>(bytes));
  return copies;
}

bool is_name(const char* name) {
  return name != nullptr && *name != 0 && std::strpbrk(name, " \t\n:,=/()") == nullptr;
}

// The fault in a description, or null.
const char* complete(Plugin& plugin) {
  inward_plugin& raw = plugin.raw;
  if (!is_name(raw.name)) return "a name must not be empty, or hold a blank or one of : , = / ( )";
  if (raw.kind < INWARD_NEIGHBORHOOD || raw.kind > INWARD_EQUATION) return "its kind is unknown";
  if (raw.calls == nullptr) return "it has no table of calls";
  if (raw.summary == nullptr) raw.summary = "";
  if (raw.version == nullptr) raw.version = "";
  raw.domains &= INWARD_GRIDS | INWARD_CLOUDS;
  if (raw.domains == 0) return "its `domains` has neither grids nor clouds";
  plugin.parameters = widen_all(raw.parameters, raw.parameter_count);
  plugin.partners = widen_all(raw.partners, raw.partner_count);
  for (inward_parameter& parameter : plugin.parameters) {
    if (!is_name(parameter.name)) return "a parameter has no valid name";
    if (parameter.type < INWARD_INTEGER || parameter.type > INWARD_MATRIX_FIELD)
      return "a parameter's type is unknown";
    if (is_field(parameter) && raw.kind != INWARD_EQUATION) return "only an equation can have a field";
    for (const char** text : {&parameter.help, &parameter.text, &parameter.choices}) {
      if (*text == nullptr) *text = "";
    }
  }
  const auto lacks = [](bool wanted, auto* call) { return wanted && call == nullptr; };
  bool missing = false;
  if (raw.kind == INWARD_NEIGHBORHOOD) {
    plugin.neighborhood = widen<inward_neighborhood_calls>(raw.calls);
    missing = lacks((raw.domains & INWARD_GRIDS) != 0, plugin.neighborhood.steps) ||
              lacks((raw.domains & INWARD_CLOUDS) != 0, plugin.neighborhood.neighbours);
  } else if (raw.kind == INWARD_STENCIL) {
    plugin.stencil = widen<inward_stencil_calls>(raw.calls);
    missing = lacks(true, plugin.stencil.build);
  } else if (raw.kind == INWARD_INTEGRAL) {
    plugin.integral = widen<inward_integral_calls>(raw.calls);
    missing = lacks((raw.provides & INWARD_PLANE) != 0, plugin.integral.planes) ||
              lacks((raw.provides & INWARD_MASS) != 0, plugin.integral.masses);
  } else {
    plugin.equation = widen<inward_equation_calls>(raw.calls);
    missing = lacks(true, plugin.equation.residuals);
  }
  return missing ? "its table of calls lacks a required function, or its `size`" : nullptr;
}

}  // namespace

std::vector<Plugin> load_library(const std::filesystem::path& file) {
  const std::filesystem::path path = std::filesystem::weakly_canonical(std::filesystem::absolute(file));
  require_whole_library(path);
  const inward_library* library = open_entry(path);
  if (library == nullptr)
    throw Error(fmt::format("{} is not a plugin: its inward_entry gives null", path.string()));
  return read_library(*library, path);
}

std::vector<Plugin> read_library(const inward_library& library, const std::filesystem::path& file) {
  const std::string name = file.empty() ? "the caller's library" : file.string();
  if (library.abi_version != INWARD_ABI_VERSION) {
    throw Error(fmt::format(
        "{} was built for ABI version {}, and this inward has version {}; build it against this inward's SDK",
        name, library.abi_version, INWARD_ABI_VERSION));
  }
  if (library.count <= 0 || library.plugins == nullptr) throw Error(fmt::format("{} lists no plugin", name));
  std::vector<Plugin> plugins(library.count);
  for (int i = 0; i < library.count; ++i) {
    if (library.plugins[i] != nullptr) plugins[i].raw = widen<inward_plugin>(library.plugins[i]);
    plugins[i].file = file;
    if (const char* fault = complete(plugins[i])) {
      const char* own = plugins[i].raw.name;
      throw Error(fmt::format("{}: the description of plugin '{}' is not valid: {}", name,
                              own == nullptr ? "" : own, fault));
    }
  }
  return plugins;
}

std::filesystem::path shipped_plugin_folder() {
  // The host is the library libinward in lib/, or is linked into a program in a folder beside lib/.
  static const char anchor = 0;
  const std::filesystem::path host = boost::dll::symbol_location(anchor);
  const bool is_library = host.filename().string().starts_with("libinward");
  const std::filesystem::path folder =
      std::filesystem::weakly_canonical(is_library ? host : boost::dll::program_location()).parent_path();
  return (is_library ? folder : folder.parent_path() / "lib") / "inward";
}

}  // namespace inward
