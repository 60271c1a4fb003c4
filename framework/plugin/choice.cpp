#include "plugin/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

constexpr std::string_view any_name = "*";

bool takes_any_field(const Plugin& plugin) {
  return !plugin.parameters.empty() && plugin.parameters.back().name == any_name &&
         plugin.parameters.back().type == INWARD_FIELD;
}

bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

bool is_name(const std::string& text) {
  return !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::ranges::all_of(text, is_name_character);
}

bool has_word(std::string text, const std::string& word) {
  std::ranges::replace_if(text, std::not_fn(is_name_character), ' ');
  return (' ' + text + ' ').find(' ' + word + ' ') != std::string::npos;
}

// The plugin with a copy of its last parameter for each of these names.
std::shared_ptr<const Plugin> with_fields(const Plugin& plugin, std::vector<std::string> names) {
  const auto owner = std::make_shared<std::pair<Plugin, std::vector<std::string>>>(plugin, std::move(names));
  for (const std::string& name : owner->second) {
    owner->first.parameters.push_back(plugin.parameters.back());
    owner->first.parameters.back().name = name.c_str();
  }
  return {owner, &owner->first};
}

std::map<std::string, std::string> read_pairs(const Plugin& plugin, const std::string& spec) {
  std::map<std::string, std::string> pairs;
  const std::size_t colon = spec.find(':');
  if (colon == std::string::npos) return pairs;
  std::vector<std::string> names;
  names.reserve(plugin.parameters.size());
  for (const inward_parameter& parameter : plugin.parameters) {
    if (parameter.name != any_name) names.emplace_back(parameter.name);
  }
  std::string last;
  for (const std::string& piece : split(spec.substr(colon + 1), ',')) {
    const std::size_t equals = piece.find('=');
    const bool in_brackets =
        !last.empty() && std::ranges::count(pairs[last], '(') > std::ranges::count(pairs[last], ')');
    if ((equals == std::string::npos && !last.empty()) || (in_brackets && takes_any_field(plugin))) {
      // A comma within a value, as in a list or a file's name.
      pairs[last] += "," + piece;
      continue;
    }
    last = trim(piece.substr(0, equals));
    const bool is_field = takes_any_field(plugin) && is_name(last) && equals != std::string::npos;
    if (!is_field && std::find(names.begin(), names.end(), last) == names.end()) {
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
    if (arguments[i].text.empty() || plugin->parameters[i].name == any_name) continue;
    text +=
        fmt::format("{}{}={}", std::exchange(separator, ','), plugin->parameters[i].name, arguments[i].text);
  }
  return text;
}

std::string spec_name(const std::string& spec) { return std::string(trim(spec.substr(0, spec.find(':')))); }

Choice choose(Catalog& catalog, std::uint32_t kind, const std::string& spec, Settings& settings) {
  Choice choice{&catalog.find(kind, spec_name(spec)), {}};
  const auto pairs = read_pairs(*choice.plugin, spec);
  if (takes_any_field(*choice.plugin)) {
    // An array may also be for another plugin, so it counts only if the SPEC mentions it.
    std::set<std::string> names;
    for (const auto& pair : pairs) names.insert(pair.first);
    for (const std::string& name : settings.extra_arrays()) {
      if (has_word(spec, name)) names.insert(name);
    }
    for (const inward_parameter& parameter : choice.plugin->parameters) names.erase(parameter.name);
    choice.extended = with_fields(*choice.plugin, {names.begin(), names.end()});
    choice.plugin = choice.extended.get();
  }
  for (const inward_parameter& parameter : choice.plugin->parameters) {
    const auto given = pairs.find(parameter.name);
    choice.arguments.push_back(
        read_argument(*choice.plugin, parameter, given == pairs.end() ? nullptr : &given->second, settings));
  }
  return choice;
}

}  // namespace inward
