#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/solve/option_tables.hpp"
#include "commands/solve/report.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

std::string plain(const Json& value) {
  if (value.is_array()) return fmt::to_string(fmt::join(value.get<std::vector<std::string>>(), ", "));
  if (value.is_number_float()) return fmt::format("{:g}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string range(const Json& entry) {
  const Json& most = entry["max_dimension"];
  const Json& domains = entry["domains"];
  const std::uint32_t bits = domains.size() == 2         ? INWARD_GRIDS | INWARD_CLOUDS
                             : plain(domains) == "grids" ? INWARD_GRIDS
                                                         : INWARD_CLOUDS;
  return describe_range(bits, entry["min_dimension"], most.is_null() ? 0 : most.get<int>());
}

std::string listing(const Json& list) {
  std::size_t width = 0;
  for (const Json& plugin : list) width = std::max(width, plain(plugin["name"]).size());
  std::string text;
  for (const std::string kind : {"equation", "neighborhood", "stencil", "integral"}) {
    text += fmt::format("{}s (--{})\n", kind, kind);
    for (const Json& plugin : list) {
      if (plugin["kind"] == kind)
        text += fmt::format("  {:<{}}  {}\n", plain(plugin["name"]), width, plain(plugin["summary"]));
    }
    text += '\n';
  }
  return text + "'inward plugins NAME' gives a plugin's parameters and partners.\n";
}

std::string allowed_values(const Json& parameter) {
  if (parameter.contains("choices")) return "one of " + plain(parameter["choices"]);
  std::string text = plain(parameter["type"]);
  if (!parameter.value("min", Json()).is_null()) text += " from " + plain(parameter["min"]);
  if (!parameter.value("max", Json()).is_null()) text += " up to " + plain(parameter["max"]);
  return text;
}

std::string page(const Json& plugin) {
  std::string text =
      fmt::format("{} {}: {}\n\n", plain(plugin["kind"]), plain(plugin["name"]), plain(plugin["summary"]));
  text += fmt::format("  {:<10}{}\n", "runs on", range(plugin));
  for (const char* key : {"needs", "provides", "traits", "version", "file"}) {
    if (!plugin[key].empty()) text += fmt::format("  {:<10}{}\n", key, plain(plugin[key]));
  }
  if (!plugin["parameters"].empty()) text += "\nParameters, with their defaults:\n";
  for (const Json& parameter : plugin["parameters"]) {
    const Json value = parameter.value("default", Json("FILE"));
    text += fmt::format("  {}={}  ({})\n      {}\n", plain(parameter["name"]),
                        value.is_null() ? "inf" : plain(value), allowed_values(parameter),
                        plain(parameter["help"]));
  }
  if (!plugin["partners"].empty()) text += "\nPartners; the first that suits the domain is the default:\n";
  for (const Json& row : plugin["partners"]) {
    text += fmt::format("  on {}:", range(row));
    for (const char* kind : {"neighborhood", "stencil", "integral"}) {
      if (!row[kind].is_null()) text += fmt::format(" --{} {}", kind, plain(row[kind]));
    }
    text += '\n';
  }
  return text;
}

Json named(const Json& list, const std::string& name) {
  Json found = Json::array();
  std::vector<std::string> names;
  for (const Json& plugin : list) {
    names.push_back(plugin["name"]);
    if (names.back() == name) found.push_back(plugin);
  }
  if (found.empty())
    throw Error(fmt::format("there is no plugin {}; {}", excerpt(name), suggest(name, names)));
  return found;
}

Status run(const Options& options, const Observer& observer) {
  const auto& given = options.texts();
  Options search;
  if (given.contains("plugin-path")) {
    for (const std::string& entry : given.at("plugin-path")) search.add("plugin-path", entry);
  }
  Json list = Json::parse(plugins(search, observer));
  if (given.contains("name")) list = named(list, given.at("name").front());
  if (given.contains("json")) {
    print_result(to_text(list));
  } else if (given.contains("name")) {
    std::vector<std::string> pages;
    for (const Json& plugin : list) pages.push_back(page(plugin));
    print_result(fmt::to_string(fmt::join(pages, "\n")));
  } else {
    print_result(listing(list));
  }
  return Status::done;
}

}  // namespace

Command plugins_command() {
  std::vector<OptionInfo> options(plugins_options().begin(), plugins_options().end());
  options.push_back({"json", nullptr, "print a JSON list"});
  return {"plugins",
          "list the plugins that are found, or describe one",
          "[NAME] [OPTIONS]",
          R"(Plugins are looked for on --plugin-path, on INWARD_PLUGIN_PATH, and among those that ship.

Examples:
  inward plugins
  inward plugins ring
  inward plugins --plugin-path my-equation/build --json
)",
          options,
          {"name"},
          run};
}

}  // namespace inward
