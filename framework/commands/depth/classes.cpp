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
  if (query != nullptr) {
    for (auto& [label, rows] : complete_rows(*query, journal)) {
      if (!by_label.contains(label)) {
        throw Error(fmt::format("{}: row {} is of class {}, which the data do not have", query->name,
                                rows[0] + 1, excerpt(label)));
      }
      by_label[label].query_rows = std::move(rows);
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
