// Splitting of delimited text into rows of cells.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

// As a delimiter, this leaves each line whole.
inline constexpr char no_delimiter = '\n';

struct Cell {
  std::string_view text;  // trimmed, and without the outer quotes
  bool quoted = false;
  std::string_view within_quotes = {};  // the same with its blanks

  bool blank() const { return text.empty() && !quoted; }
  std::string unescaped() const;  // with the blanks that quotes protect
};

struct Record {
  std::size_t line = 0;
  std::vector<Cell> cells;
  std::string_view comment;  // the last comment line since the record before, without its #
  bool unclosed_quote = false;

  // Whether it begins as a comment does.
  bool marked() const { return !cells.empty() && !cells[0].quoted && cells[0].text.starts_with('#'); }
};

// Passes over comments, empty lines and rows of empty cells. A copy reads on from the same place.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  bool next(Record& record);

  // From now on, a comment or a row of empty cells is a record too if `is_row` says so.
  void ask(std::function<bool(const Record&)> is_row) { is_row_ = std::move(is_row); }

  std::string_view rest() const { return text_.substr(at_); }

 private:
  void skip_blanks();
  bool at_comment() const;
  std::string_view take_rest_of_line();
  bool ends_cell(char c) const { return c == '\n' || c == delimiter_ || (delimiter_ == ' ' && c == '\t'); }
  bool take_quoted(Record& record);
  void take_cells(Record& record);
  bool is_marked_row(std::string_view line, Record& record) const;

  std::string_view text_;
  char delimiter_;
  std::size_t at_ = 0;
  std::size_t line_ = 1;
  std::function<bool(const Record&)> is_row_;
};

}  // namespace inward
