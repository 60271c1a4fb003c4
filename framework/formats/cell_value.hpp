// What a table's cell means: a number in one of its spellings, a missing value, or a word.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace inward {

struct NumberStyle {
  char decimal = '.';
  // Whether 1,234 (1.234 beside decimal commas) is known to be above a thousand. If not, it is no number,
  // since it may be a slip of the decimal mark. Forms such as 1,234.5 and 1 234 are read either way.
  bool groups = false;
  // The same for a cell in quotes, which is how a spreadsheet saves a formatted number.
  bool quoted_groups = false;
};

std::optional<double> cell_number(std::string_view cell, NumberStyle style);

// The same for a few plain digits, and -1 for all else. Tables of pixels have millions of such cells.
inline int small_whole_number(std::string_view cell) {
  if (cell.empty() || cell.size() > 9) return -1;
  int value = 0;
  for (const char c : cell) {
    if (c < '0' || c > '9') return -1;
    value = 10 * value + (c - '0');
  }
  return value;
}

// A cell such as 5%, -$5, ($5) or 5 €, taken apart. Any other cell has no symbol.
struct Amount {
  std::string number;
  std::string_view symbol;
};

Amount split_amount(std::string_view cell);

// In any style, and with or without a symbol.
bool may_be_number(std::string_view cell);

// Empty, NA, NaN, null, #N/A and the like.
bool is_missing(std::string_view cell);

// A number with a per cent sign, a currency or a short unit.
bool is_quantity(std::string_view cell);

// A whole number from 1800 to 2100.
bool is_year(double value);

// A column's name such as id, PatientID, order_no or zip.
bool names_an_id(std::string_view name);

}  // namespace inward
