#include "options/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "formats/array_file.hpp"
#include "formats/problem_file.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

const OptionInfo* find_option(std::span<const OptionInfo> table, const std::string& key) {
  const auto found =
      std::find_if(table.begin(), table.end(), [&](const OptionInfo& o) { return key == o.name; });
  return found == table.end() ? nullptr : &*found;
}

std::vector<std::string> names_of(std::span<const OptionInfo> table) {
  std::vector<std::string> names;
  for (const OptionInfo& option : table) names.emplace_back(option.name);
  return names;
}

const OptionInfo& require_option(std::span<const OptionInfo> table, const std::string& key,
                                 const std::string& place) {
  if (const OptionInfo* option = find_option(table, key)) return *option;
  throw Error(fmt::format("{}there is no option {}; {}", place, excerpt(key), suggest(key, names_of(table))));
}

// An option that is not UTF-8 is in the report twice. Its bytes count unless its text has been edited.
std::string exact_text(const nlohmann::json& text, const nlohmann::json& encoded, std::size_t place) {
  if (place < encoded.size()) {
    std::string bytes = percent_decoded(encoded.at(place).get<std::string>());
    if (nlohmann::json(bytes).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) == text.dump())
      return bytes;
  }
  return text.is_string() ? text.get<std::string>() : text.dump();
}

// A report serves as a problem file, through its "options".
std::vector<Setting> read_report(const std::filesystem::path& path, const Settings& flags) {
  std::vector<Setting> settings;
  try {
    const auto report = nlohmann::json::parse(decode_text(read_bytes(path), path.string()));
    if (report.value("format", 1) > 1) {
      throw Error(fmt::format("{} was written by a later version of inward", path.string()));
    }
    auto arrays = report.value("arrays", std::vector<std::string>());
    std::erase_if(arrays, [&](const std::string& key) { return flags.has(key); });
    if (!arrays.empty()) {
      throw Error(fmt::format("{} does not hold the arrays that its run was given; give these again: {}",
                              path.string(), fmt::join(arrays, ", ")));
    }
    const auto all_bytes = report.value("option_bytes", nlohmann::json::object());
    for (const auto& [key, value] : report.at("options").items()) {
      const nlohmann::json bytes = all_bytes.value(key, nlohmann::json::array());
      std::size_t place = 0;
      for (const auto& item : value) settings.push_back({key, exact_text(item, bytes, place++)});
    }
  } catch (const nlohmann::json::exception& error) {
    throw Error(fmt::format("{} is not a report of inward: {}", path.string(), error.what()));
  }
  return settings;
}

}  // namespace

Settings::Settings(const Options& options, std::span<const OptionInfo> table, Journal& journal)
    : journal_(&journal),
      table_(table.begin(), table.end()),
      texts_(options.texts()),
      arrays_(options.arrays()),
      tables_(options.tables()) {
  for (const auto& [key, values] : texts_) {
    if (!require_option(table, key, "").repeats && values.size() > 1) {
      throw Error(fmt::format("--{} is given more than once", key));
    }
  }
  for (const auto& entry : arrays_) {
    if (find_option(table, entry.first) == nullptr) extra_arrays_.push_back(entry.first);
  }
  for (const auto& entry : tables_) require_option(table, entry.first, "");
  if (has("config")) merge_problem_file(table);
  for (const auto& [key, values] : texts_) {
    if (std::find(values.begin(), values.end(), "") != values.end())
      throw Error(fmt::format("--{} has no value", key));
  }
}

Settings::Settings(const Settings& other, Journal& journal) : Settings(other) { journal_ = &journal; }

void Settings::replace(const std::string& key, const std::string& value) {
  arrays_.erase(key);
  texts_[key] = {value};
}

void Settings::replace(const std::string& key, Array value) {
  texts_.erase(key);
  arrays_[key] = std::make_shared<const Array>(std::move(value));
}

void Settings::adopt_inputs(const Settings& copy) {
  inputs_ = copy.inputs_;
  whole_files_ = copy.whole_files_;
}

void Settings::merge_problem_file(std::span<const OptionInfo> table) {
  const std::filesystem::path path = input("config", text("config"));
  std::vector<std::string> warnings;
  const auto settings =
      path.extension() == ".json" ? read_report(path, *this) : read_problem_file(path, &warnings);
  for (const std::string& warning : warnings) journal_->warn(warning);

  // A flag wins over the same key in the file, and over a key that it excludes.
  const auto overridden = [&, flags = texts_](const std::string& key) {
    const auto flag = [&](const char* name) {
      return flags.contains(name) || arrays_.contains(name) || tables_.contains(name);
    };
    return flag(key.c_str()) || (key == "box" && flag("spacing")) || (key == "spacing" && flag("box")) ||
           (key == "points" && flag("grid")) ||
           ((key == "grid" || key == "spacing" || key == "edges") && flag("points")) ||
           (key == "start" && flag("initial"));
  };
  for (const Setting& setting : settings) {
    const std::string place =
        setting.line == 0 ? path.string() + ": " : fmt::format("{}, line {}: ", path.string(), setting.line);
    std::string key = setting.key;
    std::replace(key.begin(), key.end(), '_', '-');
    const OptionInfo& option = require_option(table, key, place);
    if (key == "config") throw Error(place + "a problem file cannot name another");
    if (setting.value.empty()) throw Error(fmt::format("{}'{}' has no value", place, key));
    if (overridden(key)) continue;
    if (texts_.contains(key) && !option.repeats)
      throw Error(fmt::format("{}'{}' is given twice", place, key));
    texts_[key].push_back(setting.value);
    folders_[key] = path.parent_path();
  }
  texts_.erase("config");
}

std::string Settings::text(const std::string& key, const std::string& otherwise) const {
  if (arrays_.contains(key)) throw Error(fmt::format("'{}' cannot be an array", key));
  if (tables_.contains(key)) throw Error(fmt::format("'{}' cannot be a table", key));
  const auto found = texts_.find(key);
  return found == texts_.end() ? otherwise : found->second.front();
}

std::vector<std::string> Settings::texts(const std::string& key) const {
  return text(key).empty() ? std::vector<std::string>() : texts_.at(key);
}

double Settings::number(const std::string& key, double otherwise, double least, double most) const {
  if (!has(key)) return otherwise;
  const std::optional<double> value = parse_number(text(key));
  if (!value || !(*value >= least && *value <= most)) {
    throw Error(
        fmt::format("--{} must be a number from {} to {}, not {}", key, least, most, excerpt(text(key))));
  }
  return *value;
}

long long Settings::integer(const std::string& key, long long otherwise, long long least,
                            long long most) const {
  if (!has(key)) return otherwise;
  const double value = number(key, 0, static_cast<double>(least), static_cast<double>(most));
  if (value != std::floor(value)) throw Error(fmt::format("--{} must be a whole number, not {}", key, value));
  return static_cast<long long>(value);
}

std::string Settings::choice(const std::string& key, const std::vector<std::string>& choices) const {
  std::string value = text(key, choices.front());
  if (std::find(choices.begin(), choices.end(), value) != choices.end()) return value;
  throw Error(fmt::format("--{} cannot be {}; {}", key, excerpt(value), suggest(value, choices)));
}

std::shared_ptr<const Array> Settings::array(const std::string& key) const {
  const auto found = arrays_.find(key);
  return found == arrays_.end() ? nullptr : found->second;
}

const std::vector<Series>* Settings::table(const std::string& key) const {
  const auto found = tables_.find(key);
  return found == tables_.end() ? nullptr : &found->second;
}

std::filesystem::path Settings::resolve(const std::string& key, const std::string& path) const {
  const auto folder = folders_.find(key);
  return folder == folders_.end() || path == "-" ? std::filesystem::path(path) : folder->second / path;
}

std::vector<std::filesystem::path> Settings::paths(const std::string& key) const {
  std::vector<std::filesystem::path> resolved;
  if (arrays_.contains(key)) throw Error(fmt::format("'{}' cannot be an array", key));
  if (tables_.contains(key)) throw Error(fmt::format("'{}' cannot be a table", key));
  if (const auto found = texts_.find(key); found != texts_.end()) {
    for (const std::string& path : found->second) resolved.push_back(resolve(key, path));
  }
  return resolved;
}

std::filesystem::path Settings::input(const std::string& key, const std::string& path) {
  inputs_.push_back(resolve(key, path));
  if (texts_.contains(key) && text(key) == path)
    whole_files_[key] = std::filesystem::absolute(inputs_.back());
  return inputs_.back();
}

std::vector<std::string> Settings::array_keys() const {
  std::vector<std::string> keys;
  keys.reserve(arrays_.size() + tables_.size());
  for (const auto& entry : arrays_) keys.push_back(entry.first);
  for (const auto& entry : tables_) keys.push_back(entry.first);
  return keys;
}

std::vector<std::string> Settings::option_names() const { return names_of(table_); }

TableOptions Settings::table_options() const {
  return parse_table_options(text("delimiter"), text("decimal"), text("header"));
}

Array Settings::read_array_file(const std::filesystem::path& path,
                                std::shared_ptr<const Voxels>* voxels) const {
  std::vector<std::string> warnings;
  Array values = read_array(path, table_options(), &warnings, voxels);
  for (const std::string& warning : warnings) journal_->warn(warning);
  return values;
}

std::map<std::string, std::vector<std::string>> Settings::given() const {
  auto texts = texts_;
  for (const auto& [key, path] : whole_files_) {
    if (texts.contains(key)) texts[key] = {path.lexically_normal().string()};
  }
  return texts;
}

}  // namespace inward
