#include "formats/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <inward/error.hpp>

#include "formats/text.hpp"

namespace inward {
namespace {

void append_number(std::string& out, double value) {
  // Whole numbers are counts and labels, for which 100000 is a better spelling than the shorter 1e+05.
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  std::array<char, 32> digits;
  char* const end = digits.data() + digits.size();
  out.append(digits.data(), whole ? std::to_chars(digits.data(), end, value, std::chars_format::fixed).ptr
                                  : std::to_chars(digits.data(), end, value).ptr);
}

bool runs_as_formula(std::string_view text) {
  const std::string_view start = trim(text);
  if (start.find_first_of("=+-@") != 0 || start == "-") return false;
  return !may_be_number(start) ||
         start.find_first_of("iI") != std::string_view::npos;  // -inf is a name there
}

// Semicolons and tabs are quoted too, since a spreadsheet may split at them and find a formula behind.
void append_text(std::string& out, std::string_view text) {
  const bool quoted = text.find_first_of(",;\t\"\n\r") != std::string_view::npos || text.starts_with('#') ||
                      text.find(" #") != std::string_view::npos || trim(text) != text;
  if (quoted) out += '"';
  if (runs_as_formula(text)) out += '\'';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quoted) out += '"';
}

template <class AppendCell>
void append_row(std::string& out, std::size_t width, const AppendCell& append_cell) {
  const std::size_t start = out.size();
  for (std::size_t j = 0; j < width; ++j) {
    if (j > 0) out += ',';
    append_cell(j);
  }
  if (out.size() - start + 1 == width)
    out.insert(start, "\"\"");  // or readers would pass over the row as empty
  out += '\n';
}

}  // namespace

std::string encode_csv(const Table& table) {
  const std::vector<Column>& columns = table.columns;
  std::vector<std::string_view> written;
  written.reserve(columns.size());
  for (const Column& column : columns) written.emplace_back(column.written);
  std::string out;
  if (table.has_header)
    append_row(out, columns.size(), [&](std::size_t j) { append_text(out, columns[j].name); });
  for (std::size_t i = 0; i < table.rows; ++i) {
    append_row(out, columns.size(), [&](std::size_t j) {
      if (!columns[j].numeric) {
        append_text(out, columns[j].text.at(i));
      } else if (!written[j].empty()) {
        const std::string_view cell = take_cell(written[j]);
        const auto plain = [](char c) { return (c >= '0' && c <= '9') || c == '.'; };
        if (!cell.empty() && std::all_of(cell.begin() + (cell[0] == '-'), cell.end(), plain)) {
          out += cell;
        } else {
          append_text(out, cell);
        }
      } else if (!std::isnan(columns[j].values.at(i))) {
        append_number(out, columns[j].values[i]);
      }
    });
  }
  return out;
}

void respell_numbers(Column& column) {
  std::string plain;
  std::string_view written = column.written;
  for (std::size_t i = 0; !written.empty(); ++i) {
    const std::string_view cell = take_cell(written);
    if (parse_number(cell) == column.values[i]) {
      plain += cell;
    } else if (!std::isnan(column.values[i])) {
      append_number(plain, column.values[i]);
    }
    plain += '\n';
  }
  column.written = std::move(plain);
}

std::string encode_csv_matrix(std::span<const std::size_t> shape, std::span<const double> values) {
  if (shape.size() > 2)
    throw Error(fmt::format("a CSV file holds one or two axes, and this array has {}; write .npy or .vtk",
                            shape.size()));
  const std::size_t width = shape.size() == 2 ? shape[1] : 1;
  std::string out;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) {
      out += "NaN";
    } else {
      append_number(out, values[i]);
    }
    out += (i + 1) % width == 0 ? '\n' : ',';
  }
  return out;
}

}  // namespace inward
