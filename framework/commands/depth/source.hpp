// A table or an array, seen as rows and named columns.
#pragma once

#include <map>

#include "options/settings.hpp"

namespace inward {

// What the option "missing" lists.
struct MissingCodes {
  explicit MissingCodes(const Settings& settings);

  // NaN if the value is a code.
  double operator()(double value) const;

  std::vector<std::string> words;
  std::vector<double> numbers;
};

// One label for each row from several. It is missing if any part is.
std::vector<std::string> joined_labels(const std::vector<std::vector<std::string>>& columns);

class Source {
 public:
  // From the file, the array or the table that the option `key` holds.
  Source(Settings& settings, const std::string& key);

  const std::string& name() const { return name_; }
  std::size_t rows() const { return table_.rows; }
  // Columns are counted without an index of row labels.
  const std::vector<std::string>& names() const { return names_; }
  bool has_names() const { return table_.has_header; }
  // An array's shape, and empty for a table.
  std::vector<std::size_t> shape() const { return array_ ? array_->shape : std::vector<std::size_t>(); }

  // By name, by one line of a name, or else by number from 1. Throws if two columns have the name.
  std::optional<std::size_t> find(const std::string& word) const;

  // Whether a column holds numbers, or seems meant to.
  bool looks_numeric(std::size_t column) const;
  // Throws if the column is not numbers.
  void require_numbers(std::size_t column) const;
  double value(std::size_t row, std::size_t column) const;
  // Any column's cells as they were written, with "" for a missing value.
  std::vector<std::string> labels(std::size_t column) const;
  // The unnamed first column, if there is one.
  std::vector<std::string> index() const;
  // As in "iris.csv, line 12".
  std::string place(std::size_t row) const;

  // Ends this object's use. An array of `most_columns` or more gives a table with no columns.
  Table release_table(std::size_t most_columns);

 private:
  void describe_array(const Settings& settings);
  const Column& table_column(std::size_t column) const { return table_.columns[column + index_columns_]; }

  std::string name_;
  Table table_;
  std::shared_ptr<const Array> array_;
  std::vector<std::string> names_;
  std::multimap<std::string, std::size_t> by_name_, by_other_name_;
  std::size_t index_columns_ = 0;
  MissingCodes missing_;
};

// One label for each of `rows` rows, from the file, the array or the table that the option `key` holds.
std::vector<std::string> read_labels(Settings& settings, const std::string& key, std::size_t rows);

}  // namespace inward
