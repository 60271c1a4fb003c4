// Delimited text, as people and programs save it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <inward/array.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/cell_value.hpp"

namespace inward {

// Each is found from the file unless it is given.
struct TableOptions {
  std::optional<char> delimiter = {};  // ' ' stands for any run of blanks
  std::optional<char> decimal = {};    // '.' or ','
  std::optional<bool> header = {};
  std::vector<std::string> missing = {};  // more words that stand for a missing number
  // For a table that will be written back: keeps each number's spelling, and the rows of empty cells.
  bool verbatim = false;
};

// From the values of --delimiter, --decimal and --header. An empty value leaves the choice to the reader.
TableOptions parse_table_options(std::string_view delimiter, std::string_view decimal,
                                 std::string_view header);

struct Column {
  std::string name = {};  // "column1", "column2", ... where the file gives none; empty for an index
  bool numeric = true;
  bool is_index = false;               // the unnamed row labels that R and pandas write
  std::vector<double> values = {};     // numeric columns only; NaN is a missing value
  std::vector<std::string> text = {};  // text columns only
  // Not empty if this text column seems meant to be numbers: a whole message with the file, line and cause.
  // Throw it unless the column is only a label or was not asked for.
  std::string problem = {};
  std::string written =
      {};  // a numeric column's cells as the file has them, each ending a line; may be empty
  std::vector<std::string> other_names = {};  // the parts of a name that a header spreads over several lines
};

// Takes the first cell off what is left of Column::written.
std::string_view take_cell(std::string_view& written);

// Makes a column of text numeric if each cell is missing or a number, and all have the same symbol, as in 5%
// or $5, or none. A per cent is a hundredth.
bool convert_to_numbers(Column& column, NumberStyle style, const std::vector<std::string>& missing_words);

struct Table {
  std::size_t rows = 0;
  bool has_header = false;
  std::vector<Column> columns = {};
  std::vector<std::size_t> lines = {};  // each row's line in the file, from 1
  std::vector<std::string> warnings = {};
};

Table read_table(const std::filesystem::path& path, const TableOptions& options = {});

// The same from a file's bytes.
Table decode_table(std::string_view bytes, std::string_view name, const TableOptions& options = {});

// `text` is what decode_text gives, and `name` is for messages.
Table parse_table(std::string_view text, std::string_view name, const TableOptions& options = {});

// Shape {rows, columns}, without the index. A text column is an error.
Array table_to_array(const Table& table, std::string_view name);

}  // namespace inward
