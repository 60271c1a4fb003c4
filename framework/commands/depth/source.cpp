#include "commands/depth/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/array_file.hpp"
#include "formats/cell_value.hpp"
#include "formats/text.hpp"
#include "options/series_table.hpp"
#include "options/words.hpp"

namespace inward {
namespace {

std::string label_of(double value) { return std::isnan(value) ? "" : fmt::to_string(value + 0.0); }

std::vector<std::string> labels_of(const std::vector<double>& values) {
  std::vector<std::string> labels(values.size());
  std::transform(values.begin(), values.end(), labels.begin(), label_of);
  return labels;
}

std::vector<std::string> labels_of(const Column& column) {
  if (column.numeric) return labels_of(column.values);
  // Words such as "None" are missing among numbers, but may well name a class.
  std::vector<std::string> labels = column.text;
  for (std::string& label : labels) label = label == "NA" ? "" : trim(label);
  return labels;
}

// Words in one column do not show whether the first is a header, but their number does.
Table read_label_table(const std::filesystem::path& path, std::size_t rows) {
  const std::string text = decode_text(read_bytes(path), path.string());
  Table table = parse_table(text, path.string());
  if (table.rows != rows) table = parse_table(text, path.string(), {.header = table.rows > rows});
  std::erase_if(table.columns, [](const Column& column) { return column.is_index; });
  return table;
}

std::vector<std::string> labels_of(const Table& table, const std::string& key) {
  if (table.columns.size() == 1) return labels_of(table.columns[0]);
  throw Error(fmt::format("--{} has {} columns, and a table of labels has one", key, table.columns.size()));
}

}  // namespace

Source::Source(Settings& settings, const std::string& key)
    : name_("the " + key), array_(settings.array(key)) {
  if (const auto* given = settings.table(key)) {
    table_ = table_of(*given, name_);
  } else if (!array_) {
    const std::filesystem::path path = settings.input(key, settings.text(key));
    name_ = path.string();
    const FileKind kind = file_kind(path);
    if (kind == FileKind::png) {
      throw Error(fmt::format("{} is one picture; give a table, or a stack of images as .npy or IDX", name_));
    }
    if (kind == FileKind::table) {
      table_ = read_table(path, settings.table_options());
    } else {
      array_ = std::make_shared<const Array>(settings.read_array_file(path));
    }
  }
  if (array_) describe_array(settings);
  for (const std::string& warning : table_.warnings) settings.journal().warn(warning);
  for (const Column& column : table_.columns) {
    if (column.is_index) {
      ++index_columns_;
    } else {
      names_.push_back(column.name);
    }
  }
  if (rows() == 0 || names_.empty()) throw Error(fmt::format("{} has no values", name_));
  if (rows() >= 1U << 31) throw Error(fmt::format("{} has over 2^31 rows", name_));
}

void Source::describe_array(const Settings& settings) {
  if (array_->shape.empty())
    throw Error(fmt::format("{} is one number; its first axis must count rows", name_));
  table_.rows = array_->shape[0];
  const std::size_t width = table_.rows == 0 ? 0 : array_->values.size() / table_.rows;
  if (settings.has("names")) names_ = split(settings.text("names"), ',');
  table_.has_header = names_.size() == width;
  if (table_.has_header) return;
  names_.clear();
  for (std::size_t column = 1; column <= width; ++column) names_.push_back(fmt::format("column{}", column));
}

std::optional<std::size_t> Source::find(const std::string& word) const {
  const auto named = std::find(names_.begin(), names_.end(), word);
  if (named != names_.end()) {
    if (std::count(named, names_.end(), word) > 1) {
      throw Error(fmt::format("{} has more than one column {}; give its number", name_, excerpt(word)));
    }
    return named - names_.begin();
  }
  const int number = small_whole_number(word);
  if (number < 1 || static_cast<std::size_t>(number) > names_.size()) return {};
  return number - 1;
}

bool Source::looks_numeric(std::size_t column) const {
  return array_ || table_column(column).numeric || !table_column(column).problem.empty();
}

void Source::require_numbers(std::size_t column) const {
  if (array_ || table_column(column).numeric) return;
  if (!table_column(column).problem.empty()) throw Error(table_column(column).problem);
  throw Error(
      fmt::format("{}: column {} holds text, and depth needs numbers", name_, excerpt(names_[column])));
}

double Source::value(std::size_t row, std::size_t column) const {
  return array_ ? array_->values[row * names_.size() + column] : table_column(column).values[row];
}

std::vector<std::string> Source::labels(std::size_t column) const {
  if (!array_) return labels_of(table_column(column));
  std::vector<std::string> labels;
  for (std::size_t row = 0; row < rows(); ++row) labels.push_back(label_of(value(row, column)));
  return labels;
}

std::string Source::place(std::size_t row) const {
  return table_.lines.empty() ? fmt::format("{}, row {}", name_, row + 1)
                              : fmt::format("{}, line {}", name_, table_.lines[row]);
}

Table Source::release_table(std::size_t most_columns) {
  if (array_ && array_->shape.size() <= 2 && names_.size() < most_columns) {
    for (std::size_t column = 0; column < names_.size(); ++column) {
      Column& made =
          table_.columns.emplace_back(Column{.name = names_[column], .values = std::vector<double>(rows())});
      for (std::size_t row = 0; row < rows(); ++row) made.values[row] = value(row, column);
    }
  }
  return std::move(table_);
}

std::vector<std::string> read_labels(Settings& settings, const std::string& key, std::size_t rows) {
  std::vector<std::string> labels;
  if (const auto array = settings.array(key)) {
    labels = labels_of(array->values);
  } else if (const auto* given = settings.table(key)) {
    labels = labels_of(table_of(*given, key), key);
  } else if (const auto path = settings.input(key, settings.text(key)); file_kind(path) == FileKind::table) {
    labels = labels_of(read_label_table(path, rows), key);
  } else {
    labels = labels_of(settings.read_array_file(path).values);
  }
  if (labels.size() != rows)
    throw Error(fmt::format("--{} has {} labels for {} rows", key, labels.size(), rows));
  return labels;
}

}  // namespace inward
