#include "plugin/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

std::map<std::string, std::string> read_pairs(const Plugin& plugin, const std::string& spec) {
  std::map<std::string, std::string> pairs;
  const std::size_t colon = spec.find(':');
  if (colon == std::string::npos) return pairs;
  std::vector<std::string> names;
  names.reserve(plugin.parameters.size());
  for (const inward_parameter& parameter : plugin.parameters) names.emplace_back(parameter.name);
  std::string last;
  for (const std::string& piece : split(spec.substr(colon + 1), ',')) {
    const std::size_t equals = piece.find('=');
    if (equals == std::string::npos && !last.empty()) {
      // A comma within a value, as in a list or a file's name.
      pairs[last] += "," + piece;
      continue;
    }
    last = trim(piece.substr(0, equals));
    if (std::find(names.begin(), names.end(), last) == names.end()) {
      throw Error(
          fmt::format("{} has no parameter {}; {}", plugin.title(), excerpt(last), suggest(last, names)));
    }
    if (equals == std::string::npos) throw Error(fmt::format("{}: write {}=VALUE", plugin.title(), last));
    if (!pairs.emplace(last, trim(piece.substr(equals + 1))).second) {
      throw Error(fmt::format("{}: '{}' is given twice", plugin.title(), last));
    }
  }
  return pairs;
}

// A number, or a fraction such as 1/3.
std::optional<double> parse_ratio(const std::string& text) {
  const std::vector<std::string> parts = split(text, '/');
  if (parts.size() != 2) return parse_number(text);
  const auto above = parse_number(parts[0]), below = parse_number(parts[1]);
  return above && below ? std::optional(*above / *below) : std::nullopt;
}

Argument read_number(const inward_parameter& parameter, const std::string& text, const std::string& name) {
  const std::optional<double> number = parse_ratio(text);
  const bool whole = parameter.type == INWARD_INTEGER;
  const bool valid =
      number && ((*number >= parameter.least && *number <= parameter.most) || *number == parameter.number);
  if (!valid || (whole && *number != std::floor(*number))) {
    throw Error(fmt::format("{} must be a {} from {} to {}, not {} ({})", name,
                            whole ? "whole number" : "number", parameter.least, parameter.most, excerpt(text),
                            parameter.help));
  }
  return {*number, fmt::to_string(*number)};
}

Argument read_argument(const Plugin& plugin, const inward_parameter& parameter, const std::string* given,
                       Settings& settings) {
  const std::string name = fmt::format("{}: {}", plugin.title(), parameter.name),
                    key = kind_name(plugin.raw.kind);
  if (parameter.type == INWARD_TEXT || parameter.type == INWARD_CHOICE) {
    const std::string text = given != nullptr ? *given : parameter.text;
    const std::vector<std::string> choices = split(parameter.choices, '|');
    if (parameter.type == INWARD_CHOICE && std::find(choices.begin(), choices.end(), text) == choices.end()) {
      throw Error(fmt::format("{} cannot be {}; {}", name, excerpt(text), suggest(text, choices)));
    }
    return {0, text};
  }
  const std::string text = given != nullptr ? *given : fmt::to_string(parameter.number);
  if (parameter.type == INWARD_INTEGER || parameter.type == INWARD_REAL)
    return read_number(parameter, text, name);

  const std::vector<std::string>& arrays = settings.extra_arrays();
  if (std::find(arrays.begin(), arrays.end(), parameter.name) != arrays.end()) {
    if (given != nullptr) throw Error(fmt::format("{} is given both in the SPEC and as an array", name));
    return {0, "", {name, "", settings.array(parameter.name)}};
  }
  FieldSource source{name};
  if (is_field(parameter)) {
    source = read_field(settings, key, text, name);
  } else if (given != nullptr) {
    source.array = std::make_shared<const Array>(settings.read_array_file(settings.input(key, text)));
  } else {
    throw Error(fmt::format("{} needs {}:{}=FILE ({})", plugin.title(), plugin.name(), parameter.name,
                            parameter.help));
  }
  return {0, source.array ? std::filesystem::absolute(settings.inputs().back()).string() : text, source};
}

}  // namespace

std::string Choice::spec() const {
  std::string text = plugin->name();
  char separator = ':';
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].text.empty()) continue;
    text +=
        fmt::format("{}{}={}", std::exchange(separator, ','), plugin->parameters[i].name, arguments[i].text);
  }
  return text;
}

std::string spec_name(const std::string& spec) { return std::string(trim(spec.substr(0, spec.find(':')))); }

Choice choose(Catalog& catalog, std::uint32_t kind, const std::string& spec, Settings& settings) {
  Choice choice{&catalog.find(kind, spec_name(spec)), {}};
  const auto pairs = read_pairs(*choice.plugin, spec);
  for (const inward_parameter& parameter : choice.plugin->parameters) {
    const auto given = pairs.find(parameter.name);
    choice.arguments.push_back(
        read_argument(*choice.plugin, parameter, given == pairs.end() ? nullptr : &given->second, settings));
  }
  return choice;
}

}  // namespace inward
