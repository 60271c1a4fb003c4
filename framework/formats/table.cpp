#include "formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <inward/error.hpp>
#include <limits>
#include <set>

#include "formats/dialect.hpp"
#include "formats/doubtful_lines.hpp"
#include "formats/text.hpp"
#include "runtime/memory.hpp"

namespace inward {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

// What a column's cells turned out to be.
struct Census {
  std::size_t numbers = 0, words = 0, quantities = 0, blanks = 0;
  std::size_t first_word_row = 0;
  std::size_t first_absent_row = SIZE_MAX;  // a row that ended before this column
};

// Excel reads and writes a first line such as sep=; to name the delimiter. Its line end stays, for the line
// numbers.
void take_declared_delimiter(std::string_view& text, TableOptions& options) {
  if (text.size() < 6 || lower_case(text.substr(0, 4)) != "sep=" || text[5] != '\n') return;
  if (!options.delimiter) options.delimiter = text[4];
  text.remove_prefix(5);
}

void reserve_rows(Table& table, std::string_view text, std::string_view name) {
  const std::size_t width = table.columns.size();
  const std::size_t lines = std::count(text.begin(), text.end(), '\n');
  const std::size_t rows = std::min(lines, text.size() / width) + 1;
  require_memory(static_cast<double>(text.size()) + 8.0 * rows * (width + 1),
                 fmt::format("{}: the table", name));
  table.lines.reserve(rows);
  for (Column& column : table.columns) column.values.reserve(rows);
}

std::vector<Census> read_numbers(Table& table, RecordReader rows, char delimiter, NumberStyle style,
                                 bool verbatim, std::string_view name) {
  const std::size_t width = table.columns.size();
  std::vector<Census> census(width);
  for (Record record; rows.next(record); ++table.rows) {
    if (record.unclosed_quote)
      throw Error(fmt::format("{}, line {}: a quote is opened and never closed", name, record.line));
    std::vector<Cell>& cells = record.cells;
    while (cells.size() > width && cells.back().blank()) cells.pop_back();
    if (cells.size() + 1 == width && table.columns.back().name.empty() &&
        census.back().blanks == table.rows) {  // only the rows before ended in a delimiter
      census.back().first_absent_row = std::min(census.back().first_absent_row, table.rows);
      cells.emplace_back();
    }
    if (cells.size() != width) refuse_row(record, width, delimiter, name);
    table.lines.push_back(record.line);
    for (std::size_t j = 0; j < width; ++j) {
      if (verbatim) table.columns[j].written.append(cells[j].text).push_back('\n');
      if (const int whole = small_whole_number(cells[j].text); whole >= 0) {
        table.columns[j].values.push_back(whole);
        ++census[j].numbers;
        continue;
      }
      const std::optional<double> value = cell_number(
          cells[j].text, {style.decimal, style.groups || (cells[j].quoted && style.quoted_groups)});
      table.columns[j].values.push_back(value.value_or(missing));
      if (value) {
        census[j].numbers += !std::isnan(*value);
      } else if (is_missing(cells[j].text)) {
        census[j].blanks += cells[j].blank();
      } else if (census[j].words++ == 0) {
        census[j].first_word_row = table.rows;
      }
    }
  }
  if (const Census& last = census.back(); last.first_absent_row != SIZE_MAX && last.blanks < table.rows)
    throw Error(
        fmt::format("{}, line {}: this row has {} cell{}, but the table has {} columns; correct the row",
                    name, table.lines[last.first_absent_row], width - 1, width == 2 ? "" : "s", width));
  return census;
}

// A second pass, so that a table of numbers never pays for strings.
void read_words(Table& table, RecordReader rows, std::vector<Census>& census, std::string_view name) {
  std::vector<std::size_t> wordy;
  for (std::size_t j = 0; j < census.size(); ++j)
    if (census[j].words > 0) wordy.push_back(j);
  if (wordy.empty()) return;
  require_memory(1.0 * sizeof(std::string) * table.rows * wordy.size(), fmt::format("{}: the table", name));
  for (const std::size_t j : wordy) {
    table.columns[j].numeric = false;
    table.columns[j].values = std::vector<double>();
    table.columns[j].written = std::string();
    table.columns[j].text.reserve(table.rows);
  }
  for (Record record; rows.next(record);) {
    for (const std::size_t j : wordy) {
      table.columns[j].text.push_back(record.cells[j].unescaped());
      census[j].quantities += is_quantity(record.cells[j].text);
    }
  }
}

// Delimiters at the ends of lines, and a sheet's empty margin, make columns that are none.
void drop_empty_margins(Table& table, std::vector<Census>& census, std::string_view name) {
  const auto is_empty = [&](std::size_t j) {
    return table.columns[j].name.empty() && census[j].blanks == table.rows;
  };
  std::size_t begin = 0, end = census.size();
  while (end > 1 && is_empty(end - 1)) --end;
  while (begin + 1 < end && is_empty(begin)) ++begin;
  if (!table.has_header && end - begin < census.size())
    table.warnings.push_back(fmt::format(
        "{}: empty columns at the edge are left out; write NA in them if they are missing values", name));
  table.columns.resize(end);
  table.columns.erase(table.columns.begin(), table.columns.begin() + begin);
  census.erase(census.begin(), census.begin() + begin);
}

void name_columns(Table& table, std::string_view name) {
  Column& first = table.columns[0];
  // The last two are what pandas and readr call the index when they read it back.
  first.is_index = table.has_header && table.columns.size() > 1 &&
                   (first.name.empty() || first.name == "Unnamed: 0" || first.name == "...1");
  if (first.is_index) {
    first.name.clear();
    if (std::any_of(first.values.begin(), first.values.end(), [](double v) { return v != std::floor(v); }))
      table.warnings.push_back(fmt::format(
          "{}: the first column has no name, so it is taken as row labels; name it if it is data", name));
  }
  std::set<std::string_view> seen;
  for (std::size_t j = first.is_index; j < table.columns.size(); ++j) {
    std::string& column = table.columns[j].name;
    if (column.empty()) column = fmt::format("column{}", j + 1);
    if (!seen.insert(column).second)
      table.warnings.push_back(fmt::format("{}: more than one column is named {}", name, excerpt(column)));
  }
}

void note_stray_words(Table& table, const std::vector<Census>& census, NumberStyle style,
                      std::string_view name) {
  for (std::size_t j = 0; j < table.columns.size(); ++j) {
    Column& column = table.columns[j];
    if (column.numeric || column.is_index) continue;
    const std::string_view word = trim(column.text[census[j].first_word_row]);
    const std::string fault =
        fmt::format("{}, line {}: {} in column {} is not a number", name,
                    table.lines[census[j].first_word_row], excerpt(word), excerpt(column.name));
    if (2 * census[j].quantities > census[j].words && !split_amount(word).symbol.empty()) {
      column.problem =
          fault + "; give every cell the same symbol or none, and give --decimal if it has a mark";
    } else if (may_be_number(word)) {
      const char* mark = style.decimal == '.' ? "point" : "comma";
      column.problem = fmt::format(
          "{} with the decimal {} that the others have; correct it, or give --decimal {} if it is in "
          "thousands",
          fault, mark, mark);
    } else if (2 * census[j].quantities > census[j].words) {
      column.problem = fault + "; save the column as plain numbers, without units or signs";
    } else if (census[j].numbers >= census[j].words) {
      column.problem = fault + "; correct it, or write NA if the value is missing";
    } else if (census[j].numbers > 0) {
      table.warnings.push_back(fault + ", so the column is read as text");
    }
  }
}

}  // namespace

TableOptions parse_table_options(std::string_view delimiter, std::string_view decimal,
                                 std::string_view header) {
  TableOptions options;
  if (delimiter == "comma") options.delimiter = ',';
  if (delimiter == "semicolon") options.delimiter = ';';
  if (delimiter == "tab" || delimiter == "\\t") options.delimiter = '\t';
  if (delimiter == "space") options.delimiter = ' ';
  if (delimiter.size() == 1 && delimiter.find_first_of("\"#.+-0123456789") != 0)
    options.delimiter = delimiter[0];
  if (decimal == "point" || decimal == ".") options.decimal = '.';
  if (decimal == "comma" || decimal == ",") options.decimal = ',';
  if (header == "yes" || header == "no") options.header = header == "yes";
  const auto check = [](std::string_view value, bool understood, const char* flag, const char* choices) {
    if (!value.empty() && !understood)
      throw Error(fmt::format("{} takes {}, not {}", flag, choices, excerpt(value)));
  };
  check(delimiter, options.delimiter.has_value(), "--delimiter",
        "comma, semicolon, tab, space or one character that is no part of a number");
  check(decimal, options.decimal.has_value(), "--decimal", "point or comma");
  check(header, options.header.has_value(), "--header", "yes or no");
  return options;
}

std::string_view take_cell(std::string_view& written) {
  const std::string_view cell = written.substr(0, written.find('\n'));
  written.remove_prefix(cell.size() + 1);
  return cell;
}

bool convert_to_numbers(Column& column, NumberStyle style, const std::vector<std::string>& missing_words) {
  std::vector<double> values;
  std::string written;
  std::optional<std::string_view> symbol;
  for (const std::string& text : column.text) {
    const std::string_view cell = trim(text);
    if (cell.find('\n') != std::string_view::npos) return false;
    written.append(cell).push_back('\n');
    if (is_missing(cell) || std::count(missing_words.begin(), missing_words.end(), cell) > 0) {
      values.push_back(missing);
      continue;
    }
    const Amount amount = split_amount(cell);
    // Money does not have three decimals.
    const bool money = !amount.symbol.empty() && amount.symbol != "%" && amount.symbol != "\u00B0";
    const auto value = cell_number(amount.number, {style.decimal, style.groups || money});
    if (!value || symbol.value_or(amount.symbol) != amount.symbol) return false;
    symbol = amount.symbol;
    values.push_back(amount.symbol == "%" ? *value / 100 : *value);
  }
  column.numeric = true;
  column.values = std::move(values);
  column.written = std::move(written);
  column.text = {};
  return true;
}

Table read_table(const std::filesystem::path& path, const TableOptions& options) {
  return decode_table(read_bytes(path), path.string(), options);
}

Table decode_table(std::string_view bytes, std::string_view name, const TableOptions& options) {
  std::vector<std::string> warnings;
  Table table = parse_table(decode_text(bytes, name, &warnings), name, options);
  table.warnings.insert(table.warnings.begin(), warnings.begin(), warnings.end());
  return table;
}

Table parse_table(std::string_view text, std::string_view name, const TableOptions& options) {
  TableOptions given = options;
  take_declared_delimiter(text, given);
  const char delimiter = find_delimiter(text, name, given);
  RowSample sample = take_sample(text, delimiter);
  if (sample.records.empty()) throw Error(fmt::format("{}: the file has no rows of data", name));
  for (Record& record : sample.records) {
    for (Cell& cell : record.cells)
      if (std::count(given.missing.begin(), given.missing.end(), cell.text) > 0) cell.text = "NA";
  }
  TableHead head = find_head(sample, delimiter, name, given.header);

  Table table{.has_header = !head.names.empty(), .warnings = std::move(head.warnings)};
  require_memory(1.0 * sizeof(Column) * sample.width, fmt::format("{}: the table", name));
  table.columns.resize(sample.width);
  for (std::size_t j = 0; j < head.names.size(); ++j) table.columns[j].name = head.names[j];
  for (std::size_t j = 0; j < head.parts.size(); ++j) table.columns[j].other_names = head.parts[j];
  RecordReader rows(text, delimiter);
  const std::size_t last_head_line = head.records > 0 ? sample.records[head.records - 1].line : 0;
  for (Record skipped; skipped.line < last_head_line && rows.next(skipped);) {
  }
  DoubtfulLines doubtful(text, delimiter, sample, head, given.verbatim);
  rows.ask([&](const Record& record) { return doubtful.is_row(record); });

  const NumberStyle style = find_number_style(rows, delimiter, name, given, table.warnings);
  reserve_rows(table, text, name);
  std::vector<Census> census = read_numbers(table, rows, delimiter, style, given.verbatim, name);
  if (table.rows == 0) throw Error(fmt::format("{}: the file has a header but no rows of data", name));
  read_words(table, rows, census, name);
  for (Column& column : table.columns)
    if (!column.numeric) convert_to_numbers(column, style, given.missing);
  doubtful.append_warnings(name, table.warnings);
  drop_empty_margins(table, census, name);
  name_columns(table, name);
  note_stray_words(table, census, style, name);
  // Beside #102, the cell 101 is a label too.
  if (doubtful.kept_marked_rows()) table.columns[0].problem.clear();
  return table;
}

Array table_to_array(const Table& table, std::string_view name) {
  std::vector<const double*> columns;
  for (const Column& column : table.columns) {
    if (column.is_index) continue;
    if (!column.problem.empty()) throw Error(column.problem);
    if (!column.numeric) {
      const auto word = std::find_if(column.text.begin(), column.text.end(), [](const std::string& cell) {
        return !is_missing(cell) && !may_be_number(cell);
      });
      const std::size_t row = word == column.text.end() ? 0 : word - column.text.begin();
      throw Error(
          fmt::format("{}, line {}: column {} holds text such as {}, where only numbers can be used; "
                      "remove the column",
                      name, table.lines.at(row), excerpt(column.name), excerpt(column.text.at(row))));
    }
    columns.push_back(column.values.data());
  }
  require_memory(16.0 * table.rows * columns.size(), fmt::format("{}: the table", name));
  Array array{{table.rows, columns.size()}, {}};
  array.values.reserve(table.rows * columns.size());
  for (std::size_t i = 0; i < table.rows; ++i)
    for (const double* column : columns) array.values.push_back(column[i]);
  return array;
}

}  // namespace inward
