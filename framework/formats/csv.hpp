// Comma-separated output. Numbers are as they were written, or else in the shortest spelling that reads back
// exactly.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "formats/table.hpp"

namespace inward {

// The names are written if `has_header` is set. NaN is an empty cell. Text that a spreadsheet would run as a
// formula gets a leading apostrophe.
std::string encode_csv(const Table& table);

// Rewrites the cells of Column::written that are no plain numbers, such as 1,5 and 5% and NA.
void respell_numbers(Column& column);

// A 2-D array as a matrix and a 1-D array as one column, with no header. NaN is written "NaN", since readers
// skip a row of empty cells. A higher rank is an error.
std::string encode_csv_matrix(std::span<const std::size_t> shape, std::span<const double> values);

}  // namespace inward
