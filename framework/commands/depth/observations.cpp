#include "commands/depth/observations.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>
#include <unordered_set>

#include "commands/depth/score_table.hpp"
#include "commands/depth/suspect_columns.hpp"
#include "formats/csv.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {
namespace {

constexpr int fewest_rows = 5;  // in fewer, a pattern may be chance

[[noreturn]] void refuse_column(const Source& source, const std::string& word, const std::string& more) {
  const std::string choices = source.names().size() < wide_columns
                                  ? suggest(word, source.names())
                                  : fmt::format("the numbers run from 1 to {}", source.names().size());
  throw Error(fmt::format("{} has no column {}{}; {}", source.name(), excerpt(word), more, choices));
}

// Names, numbers from 1, and ranges such as 2-5.
std::vector<std::size_t> listed_columns(const Source& source, const std::string& list, const std::string& key,
                                        const std::string& more = "") {
  if (const auto only = source.find(list)) return {*only};
  std::vector<std::size_t> columns;
  for (const std::string& word : split(list, ',')) {
    std::optional<std::size_t> first = source.find(word), last = first;
    if (const auto ends = split(word, '-'); !first && ends.size() == 2) {
      first = source.find(ends[0]);
      last = source.find(ends[1]);
    }
    if (!first || !last || *first > *last) refuse_column(source, word, more);
    for (std::size_t column = *first; column <= *last; ++column) columns.push_back(column);
  }
  std::set<std::size_t> seen;
  for (const std::size_t column : columns) {
    if (!seen.insert(column).second)
      throw Error(fmt::format("--{} has {} twice", key, excerpt(source.names()[column])));
  }
  return columns;
}

std::vector<std::size_t> numeric_columns(const Source& source, const std::set<std::size_t>& left_out,
                                         Journal& journal) {
  const bool scored = holds_scores(source.names());
  if (scored)
    journal.warn(fmt::format("{} has depths from an earlier run, which are left out", source.name()));
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < source.names().size(); ++column) {
    const std::string& name = source.names()[column];
    if (left_out.contains(column) || !source.looks_numeric(column) || (scored && is_score_name(name)))
      continue;
    source.require_numbers(column);
    std::size_t row = 0;
    while (row < source.rows() && std::isnan(source.value(row, column))) ++row;
    if (row == source.rows()) {
      journal.warn(fmt::format("column {} has no values, and is left out", excerpt(name)));
      continue;
    }
    columns.push_back(column);
  }
  if (columns.empty())
    throw Error(fmt::format("{} has no column of numbers to find depths in", source.name()));
  warn_of_suspect_columns(source, columns, journal);
  return columns;
}

std::vector<std::size_t> used_columns(const Settings& settings, const Source& source,
                                      const std::vector<std::size_t>& by) {
  std::set<std::size_t> left_out;
  if (settings.has("exclude")) {
    for (const std::size_t column : listed_columns(source, settings.text("exclude"), "exclude"))
      left_out.insert(column);
  }
  if (!settings.has("columns")) {
    left_out.insert(by.begin(), by.end());
    return numeric_columns(source, left_out, settings.journal());
  }
  std::vector<std::size_t> columns = listed_columns(source, settings.text("columns"), "columns");
  std::erase_if(columns, [&](std::size_t column) { return left_out.contains(column); });
  if (columns.empty()) throw Error("--exclude leaves none of --columns");
  return columns;
}

std::vector<std::string> class_labels(const Source& source, const std::vector<std::size_t>& columns) {
  std::vector<std::vector<std::string>> parts;
  parts.reserve(columns.size());
  for (const std::size_t column : columns) parts.push_back(source.labels(column));
  return joined_labels(parts);
}

// The option `key` lists columns, or else holds labels.
void read_classes(Settings& settings, const std::string& key, const Source& source, Observations& rows) {
  if (!settings.array(key) && settings.table(key) == nullptr) {
    const std::string list = settings.text(key);
    std::error_code ignored;
    if (source.find(list) || !std::filesystem::exists(settings.resolve(key, list), ignored))
      rows.by_columns = listed_columns(source, list, key, ", and there is no such file of labels");
  }
  rows.labels = rows.by_columns.empty() ? read_labels(settings, key, source.rows())
                                        : class_labels(source, rows.by_columns);
}

// The index, or else the first unused column of words or IDs in which most rows differ.
std::vector<std::string> row_names(const Source& source, const Observations& data) {
  if (auto index = source.index(); !index.empty()) return index;
  if (!source.shape().empty()) return {};
  const std::set<std::size_t> used(data.used.begin(), data.used.end());
  for (std::size_t column = 0; column < source.names().size(); ++column) {
    if (used.contains(column) || (source.looks_numeric(column) && !names_an_id(source.names()[column])))
      continue;
    std::vector<std::string> names = source.labels(column);
    if (2 * std::unordered_set<std::string_view>(names.begin(), names.end()).size() > names.size())
      return names;
  }
  return {};
}

void take_values(Source& source, Observations& rows) {
  rows.name = source.name();
  rows.width = source.names().size();
  for (const std::size_t column : rows.used) {
    source.require_numbers(column);
    rows.names.push_back(source.names()[column]);
  }
  rows.values.resize(static_cast<Eigen::Index>(rows.used.size()), static_cast<Eigen::Index>(source.rows()));
  double* out = rows.values.data();
  for (std::size_t row = 0; row < source.rows(); ++row) {
    for (const std::size_t column : rows.used) {
      *out = source.value(row, column);
      if (std::isinf(*out++)) {
        throw Error(
            fmt::format("{}: the value in column {} is infinite; make it finite, or mark it as missing",
                        source.place(row), excerpt(source.names()[column])));
      }
    }
  }
  rows.table = source.release_table(wide_columns);
  if (rows.table.columns.empty()) return;
  const std::size_t index_columns = rows.table.columns.size() - rows.width;
  for (const std::size_t column : rows.used) respell_numbers(rows.table.columns[index_columns + column]);
}

// As a spreadsheet has them, perhaps rounded for display.
bool ends_with_totals(const Points& values) {
  constexpr double rounding = 1e-4;
  if (values.cols() < fewest_rows) return false;
  const auto above = values.leftCols(values.cols() - 1).array();
  const Eigen::ArrayXd sums = above.isNaN().select(0, above).rowwise().sum();
  return ((sums - values.rightCols<1>().array()).abs() < rounding * sums.abs()).all();
}

std::optional<ImageShape> image_shape(const Settings& settings, const std::vector<std::size_t>& shape,
                                      const Points& values) {
  const auto pixels = static_cast<std::size_t>(values.rows());
  if (settings.has("image")) {
    const std::vector<std::string> sides = split(lower_case(settings.text("image")), 'x');
    const long long height = small_whole_number(sides.front()), width = small_whole_number(sides.back());
    if (sides.size() != 2 || height < 1 || height * width != values.rows()) {
      throw Error(fmt::format(
          "--image must be HEIGHTxWIDTH with {} pixels in all, one for each column in use, not {}", pixels,
          excerpt(settings.text("image"))));
    }
    return ImageShape{static_cast<std::size_t>(height), static_cast<std::size_t>(width)};
  }
  if (shape.size() == 3 || (shape.size() == 4 && shape[3] <= 4)) {
    const ImageShape image{shape[1], shape[2], shape.size() == 4 ? shape[3] : 1};
    if (image.height * image.width * image.channels == pixels) return image;
  }
  const auto side = static_cast<std::size_t>(std::lround(std::sqrt(pixels)));
  const bool grey_levels = !(values.array() < 0 || values.array() > 255).any();
  if (pixels >= wide_columns && side * side == pixels && grey_levels) return ImageShape{side, side};
  return {};
}

// By name if both have names, and else by position among all the data's columns or among those in use.
std::vector<std::size_t> matching_columns(const Source& query, const Observations& data,
                                          const std::vector<std::size_t>& by) {
  std::vector<std::size_t> columns;
  if (query.has_names() && data.table.has_header) {
    for (const std::string& name : data.names) {
      const auto column = query.find(name);
      if (!column || query.names()[*column] != name) refuse_column(query, name, ", which the data have");
      columns.push_back(*column);
    }
    return columns;
  }
  for (std::size_t column = 0; column < query.names().size(); ++column) {
    if (std::count(by.begin(), by.end(), column) == 0) columns.push_back(column);
  }
  if (query.names().size() == data.width) return data.used;
  if (columns.size() == data.used.size()) return columns;
  throw Error(
      fmt::format("{} has {} columns, and the data have {} in use; a query has one row for each point",
                  query.name(), columns.size(), data.used.size()));
}

// Without --query-by, the columns that have the names or the positions of the data's classes.
std::vector<std::size_t> matching_class_columns(const Source& query, const Observations& data) {
  std::vector<std::size_t> columns;
  if (query.has_names() && data.table.has_header) {
    for (const std::string& name : data.by_names)
      if (const auto column = query.find(name)) columns.push_back(*column);
  } else if (query.names().size() == data.width) {
    columns = data.by_columns;
  }
  if (!columns.empty() && columns.size() == data.by_columns.size()) return columns;
  throw Error(fmt::format(
      "with --by, each row of {} is scored within its class; name their column or file with --query-by",
      query.name()));
}

}  // namespace

Observations read_data(Settings& settings) {
  if (!settings.has("data")) throw Error("there are no data: give a table, as in `inward depth table.csv`");
  Source source(settings, "data");
  const std::vector<std::size_t> shape = source.shape();
  if (settings.has("names") && (shape.empty() || !source.has_names())) {
    throw Error(fmt::format("--names is for an array, and needs one name for each of its {} columns",
                            source.names().size()));
  }
  Observations data;
  if (settings.has("by")) read_classes(settings, "by", source, data);
  for (const std::size_t column : data.by_columns) data.by_names.push_back(source.names()[column]);
  data.used = used_columns(settings, source, data.by_columns);
  data.row_names = row_names(source, data);
  take_values(source, data);
  if (shape.empty() && ends_with_totals(data.values)) {
    settings.journal().warn(
        fmt::format("{}: the last row is the sum of the others; if it holds totals, remove it", data.name));
  }
  data.image = image_shape(settings, shape, data.values);
  return data;
}

Observations read_query(Settings& settings, const Observations& data) {
  Source source(settings, "query");
  Observations query;
  if (settings.has("query-by")) {
    read_classes(settings, "query-by", source, query);
  } else if (!data.labels.empty()) {
    query.by_columns = matching_class_columns(source, data);
    query.labels = class_labels(source, query.by_columns);
  }
  query.used = matching_columns(source, data, query.by_columns);
  take_values(source, query);
  return query;
}

}  // namespace inward
