#include "formats/doubtful_lines.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace inward {

DoubtfulLines::DoubtfulLines(std::string_view text, char delimiter, const RowSample& sample,
                             const TableHead& head, bool keep_empty_rows)
    : numeric_(sample.width),
      all_marked_(sample.marked_rows),
      keep_empty_rows_(keep_empty_rows),
      named_id_(!head.names.empty() && names_an_id(head.names[0])),
      data_end_(text.data() + (text.find_last_not_of(std::string{delimiter} + " \t\n") + 1)) {
  for (std::size_t j = 0; j < sample.width; ++j) {
    std::size_t numbers = 0, words = 0;
    for (std::size_t i = head.records; i < sample.records.size(); ++i) {
      const std::vector<Cell>& cells = sample.records[i].cells;
      if (j < cells.size() && !is_missing(cells[j].text)) ++(may_be_number(cells[j].text) ? numbers : words);
    }
    numeric_[j] = numbers > 0 && words == 0;
  }
}

bool DoubtfulLines::is_row(const Record& record) {
  return record.marked() ? is_marked_row(record) : is_empty_row(record);
}

bool DoubtfulLines::is_marked_row(const Record& record) {
  if (record.cells.size() != numeric_.size()) return false;
  for (std::size_t j = 1; j < numeric_.size(); ++j) {
    const std::string_view cell = record.cells[j].text;
    if (numeric_[j] && !is_missing(cell) && !may_be_number(cell)) return false;
  }
  const std::string_view rest = record.cells[0].text.substr(1);
  const bool spaced = rest.empty() || rest[0] == ' ' || rest[0] == '\t' || rest[0] == '#';
  // A note that a spreadsheet has padded with empty cells, or one that fits only because there is one column.
  const bool alone = std::all_of(record.cells.begin() + 1, record.cells.end(),
                                 [](const Cell& cell) { return cell.blank(); });
  if (spaced && alone) return false;
  // Among numbers, it is a row that has been switched off, unless the numbers are IDs.
  if (numeric_[0] && (spaced || !named_id_)) {
    if (!spaced && !(alone && !may_be_number(rest))) dropped_.insert(record.line);
    return false;
  }
  if (spaced) {
    dropped_.insert(record.line);
    return false;
  }
  if (numeric_[0] || !(all_marked_ || small_whole_number(rest) >= 0)) kept_.insert(record.line);
  return kept_marked_ = true;
}

bool DoubtfulLines::is_empty_row(const Record& record) {
  if (record.cells.size() < numeric_.size()) return false;
  const bool among_rows = record.cells[0].text.data()<data_end_, delimited = numeric_.size()> 1;
  if (among_rows && delimited && keep_empty_rows_) return true;
  if (among_rows || delimited) dropped_empty_.insert(record.line);
  return false;
}

void DoubtfulLines::append_warnings(std::string_view name, std::vector<std::string>& warnings) const {
  const auto warn = [&](const std::set<std::size_t>& lines, const char* message) {
    if (lines.empty()) return;
    warnings.push_back(fmt::format("{}, line {}{}: {}", name, *lines.begin(),
                                   lines.size() > 1 ? fmt::format(" and {} more", lines.size() - 1) : "",
                                   message));
  };
  warn(kept_, "a line that begins with # fits the table, and is read as a row; remove it if it is a comment");
  warn(dropped_,
       "a line that begins with # fits the table, and is passed over as a comment; "
       "if it is a row, put its first cell in quotes");
  warn(dropped_empty_, "an empty row is passed over; write NA in it if it is a row of missing values");
}

}  // namespace inward
