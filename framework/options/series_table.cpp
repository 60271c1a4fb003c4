#include "options/series_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/cell_value.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

// Text that is mostly numbers was meant as a coordinate, and leaving it out would change the answer unseen.
std::string problem_of(const Series& series, const std::string& name) {
  const std::vector<std::string>& text = series.text;
  const auto is_word = [](const std::string& cell) { return !is_missing(cell) && !may_be_number(cell); };
  const auto words = std::count_if(text.begin(), text.end(), is_word);
  const auto numbers = std::ssize(text) - words - std::count_if(text.begin(), text.end(), is_missing);
  if (numbers == 0 || numbers < words) return "";
  if (words == 0) {
    return fmt::format(
        "{}: column {} holds numbers as text or as categories; convert it to numbers, or "
        "leave it out",
        name, excerpt(series.name));
  }
  const auto word = std::find_if(text.begin(), text.end(), is_word);
  return fmt::format("{}, row {}: {} in column {} is not a number; correct it, or mark it as missing", name,
                     word - text.begin() + 1, excerpt(*word), excerpt(series.name));
}

}  // namespace

Table table_of(const std::vector<Series>& given, const std::string& name,
               const std::vector<std::string>& missing) {
  // Whole numbers that a double would round come as text, and so do amounts and missing codes.
  const auto needs_text = [&](const std::string& cell) {
    return std::abs(parse_number(cell).value_or(0)) >= 0x1p53 || !split_amount(cell).symbol.empty() ||
           std::count(missing.begin(), missing.end(), cell) > 0;
  };
  Table table{.has_header = true};
  for (const Series& series : given) {
    table.rows = series.numbers.size() + series.text.size();
    Column& column = table.columns.emplace_back(Column{
        .name = series.name, .numeric = series.text.empty(), .values = series.numbers, .text = series.text});
    if (std::none_of(series.text.begin(), series.text.end(), needs_text) ||
        !convert_to_numbers(column, {}, missing))
      column.problem = problem_of(series, name);
  }
  return table;
}

}  // namespace inward
