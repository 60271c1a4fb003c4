#include "problem/read_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/array_file.hpp"
#include "formats/text.hpp"
#include "options/series_table.hpp"

namespace inward {

namespace {

// Expressions speak of x, y and z, so columns with those names must be those axes.
void order_axes(Table& table, const std::string& name) {
  std::vector<Column>& columns = table.columns;
  const auto named = [&](const char* axis, std::size_t from) {
    return std::find_if(columns.begin() + from, columns.end(),
                        [&](const Column& column) { return lower_case(column.name) == axis; });
  };
  if (named("x", 0) == columns.end() || named("y", 0) == columns.end()) return;
  std::size_t placed = 0;
  for (const char* axis : {"x", "y", "z"}) {
    if (const auto column = named(axis, placed); column != columns.end())
      std::rotate(columns.begin() + placed++, column, column + 1);
  }
  if (placed == columns.size()) return;
  table.warnings.push_back(fmt::format(
      "{}: every column of numbers is a coordinate, so the points have {}; remove {} if it is not one", name,
      columns.size(), excerpt(columns[placed].name)));
}

void require_coordinates(const Table& table, const std::string& name) {
  for (const Column& column : table.columns) {
    if (!column.problem.empty()) throw Error(column.problem);
    if (!column.numeric)
      throw Error(
          fmt::format("{}: column {} holds text, and coordinates are numbers", name, excerpt(column.name)));
    const auto finite = [](double value) { return std::isfinite(value); };
    if (std::none_of(column.values.begin(), column.values.end(), finite))
      throw Error(fmt::format("{}: column {} has no values; remove it", name, excerpt(column.name)));
    const std::size_t row =
        std::find_if_not(column.values.begin(), column.values.end(), finite) - column.values.begin();
    if (row == table.rows) continue;
    throw Error(fmt::format("{}, {} {}: the value in column {} is {}; correct it, or remove that row", name,
                            table.lines.empty() ? "row" : "line",
                            table.lines.empty() ? row + 1 : table.lines[row], excerpt(column.name),
                            std::isnan(column.values[row]) ? "missing" : "infinite"));
  }
}

std::shared_ptr<const Array> points_of(Table table, const std::string& name, Journal& journal) {
  leave_out_labels(table, name);
  require_coordinates(table, name);
  order_axes(table, name);
  for (const std::string& warning : table.warnings) journal.warn(warning);
  return std::make_shared<const Array>(table_to_array(table, name));
}

}  // namespace

std::shared_ptr<const Array> read_points(Settings& settings, const std::string& key) {
  if (auto array = settings.array(key)) return array;
  if (const auto* given = settings.table(key))
    return points_of(table_of(*given, "the " + key), "the " + key, settings.journal());
  const std::filesystem::path path = settings.input(key, settings.text(key));
  const std::string name = path.string(), bytes = read_bytes(path);
  if (content_kind(bytes, name) != FileKind::table)
    return std::make_shared<const Array>(parse_array(bytes, name));
  return points_of(parse_table(decode_text(bytes, name), name, settings.table_options()), name,
                   settings.journal());
}

}  // namespace inward
