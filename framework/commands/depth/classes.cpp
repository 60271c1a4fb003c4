#include "commands/depth/classes.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "formats/text.hpp"

namespace inward {
namespace {

std::map<std::string, std::vector<std::size_t>> complete_rows(const Observations& input, Journal& journal) {
  std::map<std::string, std::vector<std::size_t>> by_label;
  std::vector<std::size_t> missing;
  const std::string no_label;
  const auto count = static_cast<std::size_t>(input.values.cols());
  for (std::size_t row = 0; row < count; ++row) {
    if (input.values.col(row).hasNaN() || (!input.labels.empty() && input.labels[row].empty())) {
      missing.push_back(row);
    } else {
      by_label[input.labels.empty() ? no_label : input.labels[row]].push_back(row);
    }
  }
  if (!missing.empty()) {
    journal.warn(fmt::format("{}: {} of {} rows {} a missing value and no depth; the first is row {}",
                             input.name, missing.size(), count, missing.size() == 1 ? "has" : "have",
                             missing[0] + 1));
  }
  return by_label;
}

}  // namespace

std::vector<Class> split_into_classes(const Observations& data, const Observations* query, Journal& journal) {
  std::map<std::string, Class> by_label;
  for (auto& [label, rows] : complete_rows(data, journal)) by_label[label] = {label, std::move(rows)};
  if (by_label.empty()) {
    throw Error(
        fmt::format("every row of {} has a missing value; choose fuller columns with --columns", data.name));
  }
  // Labels are text, so 1.1 and 1.10 differ. But an array of new rows has no spelling to match.
  std::multimap<double, std::string> by_number;
  for (const auto& entry : by_label) {
    const auto number = parse_number(entry.first);
    if (!number || !(std::abs(*number) < 0x1p53)) continue;
    if (const auto equal = by_number.find(*number); equal != by_number.end()) {
      journal.warn(fmt::format("{} and {} are two classes, since they are written differently",
                               excerpt(equal->second), excerpt(entry.first)));
    }
    by_number.emplace(*number, entry.first);
  }
  if (query != nullptr) {
    for (const auto& [label, rows] : complete_rows(*query, journal)) {
      auto group = by_label.find(label);
      if (const auto number = parse_number(label);
          group == by_label.end() && number && by_number.count(*number) == 1)
        group = by_label.find(by_number.find(*number)->second);
      if (group == by_label.end()) {
        throw Error(fmt::format("{}: row {} is of class {}, which the data do not have", query->name,
                                rows[0] + 1, excerpt(label)));
      }
      group->second.query_rows.insert(group->second.query_rows.end(), rows.begin(), rows.end());
    }
  }
  std::vector<Class> classes;
  classes.reserve(by_label.size());
  for (auto& entry : by_label) classes.push_back(std::move(entry.second));
  const auto number = [](const Class& group) {
    const double value = parse_number(group.label).value_or(HUGE_VAL);
    return std::isnan(value) ? HUGE_VAL : value;
  };
  std::stable_sort(classes.begin(), classes.end(),
                   [&](const Class& a, const Class& b) { return number(a) < number(b); });
  return classes;
}

}  // namespace inward
