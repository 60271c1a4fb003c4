// What stands above a table's first row of data: a title, the columns' names, their units.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/dialect.hpp"

namespace inward {

struct TableHead {
  std::size_t records = 0;         // how many come before the data
  std::vector<std::string> names;  // one for each cell of a row, or none if there is no header
  std::vector<std::string> warnings;
  std::vector<std::vector<std::string>> parts;  // of each name, where the header has several lines
  std::size_t name_records = 1;
};

// The sample has at least one record.
TableHead find_head(const RowSample& sample, char delimiter, std::string_view name,
                    std::optional<bool> header);

// The error for a row with the wrong number of cells.
[[noreturn]] void refuse_row(const Record& record, std::size_t width, char delimiter, std::string_view name);

}  // namespace inward
