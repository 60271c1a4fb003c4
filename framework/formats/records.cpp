#include "formats/records.hpp"

#include <algorithm>
#include <array>

#include "formats/text.hpp"

namespace inward {

std::string Cell::unescaped() const {
  if (!quoted) return std::string(text);
  std::string result;
  for (std::size_t i = 0; i < within_quotes.size(); ++i) {
    result += within_quotes[i];
    if (within_quotes[i] == '"') ++i;
  }
  return result;
}

void RecordReader::skip_blanks() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t'))) ++at_;
}

// A spreadsheet's error values begin with # too, and so does a column that is named "#".
bool RecordReader::at_comment() const {
  if (at_ >= text_.size() || text_[at_] != '#') return false;
  const std::string_view rest = text_.substr(at_ + 1);
  if (rest.starts_with(delimiter_) && (delimiter_ == ',' || delimiter_ == ';')) return false;
  constexpr std::array errors{"N/A", "NV", "DIV/0!", "NUM!", "VALUE!", "REF!", "NAME?", "NULL!"};
  return std::none_of(errors.begin(), errors.end(),
                      [&](const char* error) { return rest.starts_with(error); });
}

std::string_view RecordReader::take_rest_of_line() {
  const std::size_t start = at_;
  at_ = std::min(text_.find('\n', at_), text_.size());
  return text_.substr(start, at_ - start);
}

// False, with nothing taken, if the quotes do not enclose a whole cell.
bool RecordReader::take_quoted(Record& record) {
  const std::size_t open = at_;
  std::size_t close = text_.find('"', open + 1);
  while (close != std::string_view::npos && text_.substr(close).starts_with("\"\""))
    close = text_.find('"', close + 2);
  if (close == std::string_view::npos) {
    record.unclosed_quote = true;
    return false;
  }
  at_ = close + 1;
  if (delimiter_ != ' ') skip_blanks();
  if (at_ < text_.size() && !ends_cell(text_[at_])) {
    at_ = open;
    return false;
  }
  const std::string_view inside = text_.substr(open + 1, close - open - 1);
  line_ += std::count(inside.begin(), inside.end(), '\n');
  record.cells.push_back({trim(inside), true, inside});
  return true;
}

void RecordReader::take_cells(Record& record) {
  for (;; ++at_) {
    skip_blanks();
    if (delimiter_ == ' ') {
      if (!record.cells.empty() && at_comment()) take_rest_of_line();
      if (at_ == text_.size() || text_[at_] == '\n') return;
    }
    if (at_ == text_.size() || text_[at_] != '"' || !take_quoted(record)) {
      const std::size_t start = at_;
      std::size_t end = start;
      for (; end < text_.size() && !ends_cell(text_[end]); ++end) {
        // Only after a number is # sure to begin a comment: "flat #3" is a label.
        if (text_[end] == '#' && end > start && (text_[end - 1] == ' ' || text_[end - 1] == '\t') &&
            parse_number(text_.substr(start, end - start)))
          break;
      }
      record.cells.emplace_back().text = trim({text_.data() + start, end - start});
      at_ = end;
      if (at_ < text_.size() && !ends_cell(text_[at_])) take_rest_of_line();
    }
    if (at_ == text_.size() || text_[at_] == '\n') return;
  }
}

// The line is split by itself, so that a stray quote in a comment cannot reach into the next.
bool RecordReader::is_marked_row(std::string_view line, Record& record) const {
  if (!is_row_) return false;
  RecordReader(line, delimiter_).take_cells(record);
  return !record.unclosed_quote && is_row_(record);
}

bool RecordReader::next(Record& record) {
  record.comment = {};
  while (at_ < text_.size()) {
    record.line = line_;
    record.cells.clear();
    record.unclosed_quote = false;
    skip_blanks();
    bool found = false;
    if (at_comment()) {
      const std::string_view line = take_rest_of_line();
      found = is_marked_row(line, record);
      if (!found) record.comment = line.substr(1);
    } else {
      take_cells(record);
      found =
          !std::all_of(record.cells.begin(), record.cells.end(), [](const Cell& c) { return c.blank(); }) ||
          (is_row_ && is_row_(record));
    }
    at_ = std::min(at_ + 1, text_.size());
    ++line_;
    if (found) return true;
  }
  return false;
}

}  // namespace inward
