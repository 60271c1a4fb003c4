#include "commands/depth/suspect_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commands/depth/observations.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

constexpr std::size_t fewest_rows = 5;  // in fewer, a pattern may be chance
constexpr double long_id = 1e8;         // counts are seldom all this large, and all different

// What the column looks like, or null if it looks like data.
const char* suspicion(const Source& source, std::size_t column) {
  std::vector<double> values;
  for (std::size_t row = 0; row < source.rows(); ++row) {
    const double value = source.value(row, column);
    if (std::isnan(value)) continue;
    if (value != std::floor(value) || value < 0) return nullptr;
    values.push_back(value);
  }
  const bool rising = std::is_sorted(values.begin(), values.end());
  std::sort(values.begin(), values.end());
  const bool many = values.size() >= fewest_rows;
  const bool distinct = many && std::adjacent_find(values.begin(), values.end()) == values.end();
  const double span = values.back() - values.front() + 1, count = static_cast<double>(values.size());
  const std::string& name = source.names()[column];
  if (is_year(values.front()) && is_year(values.back()) && (many || lower_case(name) == "year"))
    return "looks like a year";
  if (distinct && rising && span == count) return "goes up by 1 on each row, like an ID";
  if (many && values.front() == 0 && values.back() == 1) return "looks like a 0/1 flag";
  // Serial numbers that were shuffled, or that have a few gaps.
  const bool serial =
      distinct && (rising ? span < 2 * count : span == count && values.size() >= 2 * fewest_rows);
  if (names_an_id(name) || serial || (distinct && values.front() >= long_id)) return "looks like an ID";
  if (!source.shape().empty() || values.back() >= 0x1p53) return nullptr;
  const std::vector<std::string> cells = source.labels(column);
  const auto padded = [](const std::string& cell) { return small_whole_number(cell) > 0 && cell[0] == '0'; };
  return std::any_of(cells.begin(), cells.end(), padded) ? "looks like an ID" : nullptr;
}

}  // namespace

void warn_of_suspect_columns(const Source& source, const std::vector<std::size_t>& columns,
                             Journal& journal) {
  if (columns.size() < 2) return;
  std::vector<std::pair<std::size_t, std::string_view>> suspects;
  for (const std::size_t column : columns) {
    // Among pixels or genes, some columns have any pattern by chance.
    if (columns.size() >= wide_columns && !names_an_id(source.names()[column])) continue;
    if (const char* kind = suspicion(source, column)) suspects.emplace_back(column, kind);
  }
  // A table of nothing but flags is meant to be one.
  const auto is_flag = [](const auto& suspect) { return suspect.second.ends_with("flag"); };
  if (suspects.size() == columns.size() && std::all_of(suspects.begin(), suspects.end(), is_flag)) return;
  for (const auto& [column, kind] : suspects) {
    journal.warn(fmt::format("column {} {}; if it is no measurement, leave it out with --exclude",
                             excerpt(source.names()[column]), kind));
  }
}

}  // namespace inward
