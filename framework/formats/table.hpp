// Delimited text, as people and programs save it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <inward/array.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

// Each is found from the file unless it is given.
struct TableOptions {
  std::optional<char> delimiter = {};  // ' ' stands for any run of blanks
  std::optional<char> decimal = {};    // '.' or ','
  std::optional<bool> header = {};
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
};

struct Table {
  std::size_t rows = 0;
  bool has_header = false;
  std::vector<Column> columns = {};
  std::vector<std::size_t> lines = {};  // each row's line in the file, from 1
  std::vector<std::string> warnings = {};
};

Table read_table(const std::filesystem::path& path, const TableOptions& options = {});

// `text` is what decode_text gives, and `name` is for messages.
Table parse_table(std::string_view text, std::string_view name, const TableOptions& options = {});

// Shape {rows, columns}, without the index. A text column is an error.
Array table_to_array(const Table& table, std::string_view name);

}  // namespace inward
