#include "commands/depth/source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/array_file.hpp"
#include "formats/cell_value.hpp"
#include "formats/text.hpp"
#include "options/series_table.hpp"
#include "options/words.hpp"

namespace inward {
namespace {

std::vector<std::string> labels_of(const std::vector<double>& values, const MissingCodes& missing) {
  std::vector<std::string> labels;
  labels.reserve(values.size());
  for (const double value : values) {
    if (std::abs(value) >= 0x1p53 && std::isfinite(value)) {
      throw Error(fmt::format(
          "the label {} has more digits than an array of numbers keeps; give the labels as text", value));
    }
    labels.push_back(std::isnan(missing(value)) ? "" : fmt::to_string(value + 0.0));
  }
  return labels;
}

std::vector<std::string> labels_of(const Column& column, const MissingCodes& missing) {
  if (column.numeric && column.written.empty()) return labels_of(column.values, missing);
  std::vector<std::string> labels;
  std::string_view written = column.written;
  for (const double value : column.values) {
    const std::string_view cell = take_cell(written);
    labels.emplace_back(std::isnan(missing(value)) ? "" : cell);
  }
  // Words such as "None" are missing among numbers, but may well name a class.
  for (const std::string& text : column.text) {
    const std::string_view cell = trim(text);
    const bool absent = cell == "NA" || std::count(missing.words.begin(), missing.words.end(), cell) > 0;
    labels.emplace_back(absent ? "" : cell);
  }
  return labels;
}

// Words in one column do not show whether the first is a header, but their number does.
Table parse_label_table(std::string_view bytes, const std::string& name, std::size_t rows) {
  Table table = decode_table(bytes, name, {.verbatim = true});
  if (table.rows != rows) table = decode_table(bytes, name, {.header = table.rows > rows, .verbatim = true});
  std::erase_if(table.columns, [](const Column& column) { return column.is_index; });
  if (table.columns.size() == 1) return table;
  throw Error(fmt::format("{} has {} columns, and a table of labels has one", name, table.columns.size()));
}

}  // namespace

MissingCodes::MissingCodes(const Settings& settings) {
  if (settings.has("missing")) words = split(settings.text("missing"), ',');
  for (const std::string& word : words) {
    const auto number = parse_number(word);
    if (!number) continue;
    numbers.push_back(*number);
    // An array in single precision has the code as it rounds there.
    if (std::abs(*number) < std::numeric_limits<float>::max()) numbers.push_back(static_cast<float>(*number));
  }
}

double MissingCodes::operator()(double value) const {
  return std::find(numbers.begin(), numbers.end(), value) == numbers.end() ? value : NAN;
}

std::vector<std::string> joined_labels(const std::vector<std::vector<std::string>>& columns) {
  if (columns.size() == 1) return columns[0];
  std::vector<std::string> labels(columns.at(0).size());
  for (std::size_t row = 0; row < labels.size(); ++row) {
    std::vector<std::string> parts;
    for (const auto& column : columns) {
      // Quotes keep the parts apart, so that different classes get different labels.
      const bool plain = column[row].find_first_of(",\"") == std::string::npos;
      parts.push_back(plain ? column[row] : fmt::format("{:?}", column[row]));
    }
    if (std::count(parts.begin(), parts.end(), "") == 0) labels[row] = fmt::to_string(fmt::join(parts, ", "));
  }
  return labels;
}

Source::Source(Settings& settings, const std::string& key)
    : name_("the " + key), array_(settings.array(key)), missing_(settings) {
  if (const auto* given = settings.table(key)) {
    table_ = table_of(*given, name_, missing_.words);
  } else if (!array_) {
    name_ = settings.input(key, settings.text(key)).string();
    const std::string bytes = read_bytes(name_);
    const FileKind kind = content_kind(bytes, name_);
    if (kind == FileKind::png || kind == FileKind::tiff || kind == FileKind::nifti) {
      throw Error(fmt::format(
          "{} is one picture or volume; give a table, or a stack of images as .npy or IDX", name_));
    }
    if (kind == FileKind::table) {
      TableOptions options = settings.table_options();
      options.missing = missing_.words;
      options.verbatim = true;
      table_ = decode_table(bytes, name_, options);
    } else {
      array_ = std::make_shared<const Array>(parse_array(bytes, name_));
    }
  }
  if (array_) describe_array(settings);
  for (const std::string& warning : table_.warnings) settings.journal().warn(warning);
  for (const Column& column : table_.columns) {
    if (column.is_index) {
      ++index_columns_;
    } else {
      for (const std::string& other : column.other_names) by_other_name_.emplace(other, names_.size());
      names_.push_back(column.name);
    }
  }
  for (std::size_t column = 0; column < names_.size(); ++column) by_name_.emplace(names_[column], column);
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
  for (const auto* names : {&by_name_, &by_other_name_}) {
    if (names->count(word) > 1)
      throw Error(fmt::format("{} has more than one column {}; give its number", name_, excerpt(word)));
    if (const auto named = names->find(word); named != names->end()) return named->second;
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
  return missing_(array_ ? array_->values[row * names_.size() + column] : table_column(column).values[row]);
}

std::vector<std::string> Source::labels(std::size_t column) const {
  if (!array_) return labels_of(table_column(column), missing_);
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = value(row, column);
  return labels_of(values, missing_);
}

std::vector<std::string> Source::index() const {
  return index_columns_ > 0 ? labels_of(table_.columns[0], missing_) : std::vector<std::string>();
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
      for (std::size_t row = 0; row < rows(); ++row)
        made.values[row] = array_->values[row * names_.size() + column];
    }
  }
  return std::move(table_);
}

std::vector<std::string> read_labels(Settings& settings, const std::string& key, std::size_t rows) {
  std::vector<std::string> labels;
  const MissingCodes missing(settings);
  if (const auto array = settings.array(key)) {
    labels = labels_of(array->values, missing);
  } else if (const auto* given = settings.table(key)) {
    std::vector<std::vector<std::string>> columns;
    for (const Column& column : table_of(*given, key).columns) columns.push_back(labels_of(column, missing));
    if (!columns.empty()) labels = joined_labels(columns);
  } else {
    const std::string name = settings.input(key, settings.text(key)).string(), bytes = read_bytes(name);
    labels = content_kind(bytes, name) == FileKind::table
                 ? labels_of(parse_label_table(bytes, name, rows).columns[0], missing)
                 : labels_of(parse_array(bytes, name).values, missing);
  }
  if (labels.size() != rows)
    throw Error(fmt::format("--{} has {} labels for {} rows", key, labels.size(), rows));
  return labels;
}

}  // namespace inward
