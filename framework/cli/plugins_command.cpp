#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/check/pairings.hpp"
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

// Which plugins go together.
class Company {
 public:
  Company(const Options& search, const Observer& observer)
      : journal_(observer),
        catalog_(Settings(search, plugins_options(), quiet_).paths("plugin-path"), quiet_) {}

  // A row for each equation, and a column for each partner of this kind.
  std::string table(std::uint32_t kind, std::size_t width) {
    std::vector<std::pair<std::string, std::string>> columns;
    for (const Plugin* partner : of_kind(kind)) columns.emplace_back(partner->name(), partner->title());
    if (kind == INWARD_STENCIL) columns.emplace_back(without_test, without_test);
    const auto row = [&](const std::string& head, const auto& cell) {
      std::string line = fmt::format("  {:<{}}", head, width);
      for (const auto& [name, title] : columns)
        line += fmt::format("  {:<{}}", cell(name, title), std::max<std::size_t>(6, name.size()));
      return line.erase(line.find_last_not_of(' ') + 1) + '\n';
    };
    std::string text = row("", [](const std::string& name, const std::string& /*title*/) { return name; });
    for (const Plugin* equation : of_kind(INWARD_EQUATION)) {
      Pairings& found = pairings(*equation);
      if (kind == INWARD_STENCIL ||
          std::ranges::any_of(columns, [&](const auto& column) { return found[column.second] != 0; }))
        text += row(equation->name(), [&](const std::string& /*name*/, const std::string& title) {
          return words[found[title]];
        });
    }
    return text;
  }

  // The partners of an equation, or the equations of a partner.
  std::string of(const std::string& title) {
    const std::vector<const Plugin*> all = catalog_.all();
    const Plugin& plugin = **std::ranges::find(all, title, &Plugin::title);
    const bool is_equation = plugin.raw.kind == INWARD_EQUATION;
    std::string text;
    for (const std::uint32_t kind : {INWARD_EQUATION, INWARD_NEIGHBORHOOD, INWARD_STENCIL, INWARD_INTEGRAL}) {
      if ((kind == INWARD_EQUATION) == is_equation) continue;
      std::vector<std::string> names[4];
      for (const Plugin* other : of_kind(kind))
        names[is_equation ? pairings(plugin)[other->title()] : pairings(*other)[title]].push_back(
            other->name());
      for (const int domains : {3, 1, 2}) {
        if (!names[domains].empty())
          text += fmt::format("  --{:<13} on {:<7} {}\n", kind_name(kind), words[domains],
                              fmt::join(names[domains], ", "));
      }
    }
    return text.empty() ? ""
                        : "\nWith default parameters it goes with these, on grids, clouds or both:\n" + text;
  }

 private:
  // By the bits of inward_domains.
  static constexpr const char* words[] = {"-", "grids", "clouds", "both"};

  std::vector<const Plugin*> of_kind(std::uint32_t kind) {
    std::vector<const Plugin*> found = catalog_.all();
    std::erase_if(found, [&](const Plugin* plugin) { return plugin->raw.kind != kind; });
    return found;
  }

  Pairings& pairings(const Plugin& equation) {
    if (!known_.contains(&equation)) known_[&equation] = find_pairings(catalog_, equation, journal_);
    return known_[&equation];
  }

  Journal journal_, quiet_;  // the list has warned of what the catalog would
  Catalog catalog_;
  std::map<const Plugin*, Pairings> known_;
};

std::string listing(const Json& list, Company& company) {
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
  return fmt::format(
      "{}Which go together with default parameters, on grids, clouds or both; a neighborhood goes with "
      "any:\n{}\n"
      "{}\n'inward plugins NAME' gives a plugin's parameters and partners.\n",
      text, company.table(INWARD_STENCIL, width), company.table(INWARD_INTEGRAL, width));
}

std::string allowed_values(const Json& parameter) {
  if (parameter.contains("choices")) return "one of " + plain(parameter["choices"]);
  std::string text = plain(parameter["type"]);
  if (!parameter.value("min", Json()).is_null()) text += " from " + plain(parameter["min"]);
  if (!parameter.value("max", Json()).is_null()) text += " up to " + plain(parameter["max"]);
  return text;
}

std::string page(const Json& plugin, Company& company) {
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
  if (!plugin["partners"].empty())
    text += "\nPartners; the default is the first that suits the domain and the equation's needs:\n";
  for (const Json& row : plugin["partners"]) {
    text += fmt::format("  on {}:", range(row));
    for (const char* kind : {"neighborhood", "stencil", "integral"}) {
      if (!row[kind].is_null()) text += fmt::format(" --{} {}", kind, plain(row[kind]));
    }
    text += '\n';
  }
  return text + company.of(fmt::format("{} '{}'", plain(plugin["kind"]), plain(plugin["name"])));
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
  Company company(search, observer);
  if (given.contains("json")) {
    print_result(to_text(list));
  } else if (given.contains("name")) {
    std::vector<std::string> pages;
    for (const Json& plugin : list) pages.push_back(page(plugin, company));
    print_result(fmt::to_string(fmt::join(pages, "\n")));
  } else {
    print_result(listing(list, company));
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
