#include <inward/inward.hpp>

#include "commands/solve/option_tables.hpp"
#include "commands/solve/report.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

void add_range(Json& json, std::uint32_t domains, int min_dimension, int max_dimension) {
  json["domains"] = Json::array();
  if ((domains & INWARD_GRIDS) != 0) json["domains"].push_back("grids");
  if ((domains & INWARD_CLOUDS) != 0) json["domains"].push_back("clouds");
  json["min_dimension"] = std::max(1, min_dimension);
  json["max_dimension"] = max_dimension == 0 ? Json() : Json(max_dimension);
}

Json describe(const inward_parameter& parameter) {
  constexpr const char* types[] = {"integer", "real",  "text",         "choice",
                                   "field",   "table", "vector field", "matrix field"};
  Json json{
      {"name", parameter.name}, {"type", types[parameter.type - INWARD_INTEGER]}, {"help", parameter.help}};
  const auto number = [&](double value) {
    return parameter.type == INWARD_INTEGER && std::abs(value) < 1e18 ? Json(std::llround(value))
                                                                      : Json(value);
  };
  if (parameter.type == INWARD_TEXT || parameter.type == INWARD_CHOICE) {
    json["default"] = parameter.text;
    if (parameter.type == INWARD_CHOICE) json["choices"] = split(parameter.choices, '|');
  } else if (parameter.type != INWARD_TABLE) {
    json["default"] = number(parameter.number);
    json["min"] = number(parameter.least);
    json["max"] = number(parameter.most);
  }
  return json;
}

Json describe(const inward_partners& row, bool needs_integral) {
  const auto spec = [](const char* text) { return text == nullptr ? Json() : Json(text); };
  Json json;
  add_range(json, row.domains, row.min_dimension, row.max_dimension);
  json["neighborhood"] = spec(row.neighborhood);
  json["stencil"] = spec(row.stencil);
  json["integral"] = spec(needs_integral ? row.integral : nullptr);
  return json;
}

Json describe(const Plugin& plugin) {
  const inward_plugin& raw = plugin.raw;
  Json json{{"kind", kind_name(raw.kind)},
            {"name", raw.name},
            {"summary", raw.summary},
            {"version", raw.version},
            {"file", plugin.file.string()}};
  add_range(json, raw.domains, raw.min_dimension, raw.max_dimension);
  json["needs"] = feature_names(raw.needs);
  json["provides"] = feature_names(raw.provides);
  json["traits"] = trait_names(raw.traits);
  json["parameters"] = Json::array();
  for (const inward_parameter& parameter : plugin.parameters)
    json["parameters"].push_back(describe(parameter));
  json["partners"] = Json::array();
  for (const inward_partners& row : plugin.partners)
    json["partners"].push_back(describe(row, (raw.needs & (INWARD_PLANE | INWARD_MASS)) != 0));
  return json;
}

}  // namespace

std::string plugins(const Options& options, const Observer& observer) {
  Journal journal(observer);
  const Settings settings(options, plugins_options(), journal);
  Catalog catalog(settings.paths("plugin-path"), journal);
  Json list = Json::array();
  const Plugin* previous = nullptr;
  for (const Plugin* plugin : catalog.all()) {
    if (previous != nullptr && previous->title() == plugin->title())
      journal.warn(name_clash(*previous, *plugin));
    list.push_back(describe(*plugin));
    previous = plugin;
  }
  return to_text(list);
}

}  // namespace inward
