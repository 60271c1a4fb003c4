// Which delimiter and which decimal mark a table uses.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "formats/cell_value.hpp"
#include "formats/records.hpp"
#include "formats/table.hpp"

namespace inward {

// The top of a table, from which its form is judged.
struct RowSample {
  std::vector<Record> records;
  std::size_t width = 0;     // the commonest number of cells
  bool marked_rows = false;  // every row of data begins with #, as colours and ticket numbers do
};

RowSample take_sample(std::string_view text, char delimiter);

char find_delimiter(std::string_view text, std::string_view name, const TableOptions& options);

// `rows` stands at the first row of data.
NumberStyle find_number_style(RecordReader rows, char delimiter, std::string_view name,
                              const TableOptions& options, std::vector<std::string>& warnings);

}  // namespace inward
