// Lines among a table's rows that may or may not be rows: those that begin with #, and those of empty cells.
#pragma once

#include <set>

#include "formats/table_head.hpp"

namespace inward {

class DoubtfulLines {
 public:
  DoubtfulLines(std::string_view text, char delimiter, const RowSample& sample, const TableHead& head,
                bool keep_empty_rows);

  // For RecordReader::ask. It may see a line more than once.
  bool is_row(const Record& record);

  bool kept_marked_rows() const { return kept_marked_; }
  void append_warnings(std::string_view name, std::vector<std::string>& warnings) const;

 private:
  bool is_marked_row(const Record& record);
  bool is_empty_row(const Record& record);

  std::vector<bool> numeric_;  // for each column
  bool all_marked_, keep_empty_rows_, named_id_;
  const char* data_end_;
  bool kept_marked_ = false;
  std::set<std::size_t> kept_, dropped_, dropped_empty_;  // the lines to warn of
};

}  // namespace inward
