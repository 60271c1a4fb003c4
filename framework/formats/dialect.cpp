#include "formats/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <inward/error.hpp>
#include <map>

#include "formats/text.hpp"

namespace inward {
namespace {

// Enough rows to outvote a long preamble, and little work beside reading the table.
constexpr std::size_t sample_records = 200;
constexpr std::size_t sample_bytes = 1 << 18;
constexpr std::size_t fewest_sample_records = 8;
constexpr std::size_t decisive_votes = 1000;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// How well a delimiter explains the sample.
struct Fit {
  char delimiter = no_delimiter;
  double regular = 0;  // the share of rows that have the common width, a title aside
  double numeric = 0;  // the share of digits that lie in numbers of those rows
  bool header = false;
};

Fit fit_of(std::string_view text, char delimiter) {
  const RowSample sample = take_sample(text, delimiter);
  if (sample.width < 2) return {};
  Fit fit{delimiter};
  double rows = 0, digits = 0;
  for (const Record& record : sample.records) {
    const bool regular = record.cells.size() == sample.width;
    if (rows == 0 && !regular) continue;
    for (const Cell& cell : record.cells) {
      const auto count = std::count_if(cell.text.begin(), cell.text.end(), is_digit);
      digits += count;
      if (regular && may_be_number(cell.text)) fit.numeric += count;
    }
    if (rows++ == 0) fit.header = digits == 0;
    fit.regular += regular;
  }
  fit.regular /= rows;
  fit.numeric /= std::max(digits, 1.0);
  return fit;
}

// Rows such as 3,6 are two whole numbers or one decimal.
bool commas_are_decimal(std::string_view text, std::string_view name, const TableOptions& options) {
  if (options.decimal == '.') return false;
  const RowSample sample = take_sample(text, ',');
  const Record* example = nullptr;
  bool one_name = false, only_decimal = false, started = false;
  for (const Record& record : sample.records) {
    const std::string_view whole = record.cells[0].text;
    if (!started && !may_be_number(whole)) {
      one_name = record.cells.size() == 1;
      if (record.cells.size() == 2) return false;
      continue;
    }
    started = true;
    if (record.cells.size() == 1) {
      only_decimal |= one_name;
      continue;
    }
    const std::string_view fraction = record.cells[1].text;
    if (record.cells.size() > 2 || record.cells[0].quoted || fraction.empty() ||
        fraction.data() != whole.data() + whole.size() + 1 ||
        !cell_number(fmt::format("{},{}", whole, fraction), {',', false}) ||
        whole.find('.') != std::string_view::npos)
      return false;
    only_decimal |= (one_name && whole == "-0") || (fraction.size() > 1 && fraction[0] == '0');
    if (!example) example = &record;
  }
  if (!example) return false;
  if (options.decimal == ',' || only_decimal) return true;
  if (!one_name) return false;
  throw Error(fmt::format(
      "{}, line {}: {} is one number with a decimal comma, or two numbers below a title; "
      "give --decimal comma or --decimal point",
      name, example->line, excerpt(fmt::format("{},{}", example->cells[0].text, example->cells[1].text))));
}

bool has_number(const Record& record) {
  return std::any_of(record.cells.begin(), record.cells.end(),
                     [](const Cell& cell) { return may_be_number(cell.text); });
}

RowSample sample_of(RecordReader reader) {
  const std::string_view text = reader.rest();
  RowSample sample;
  std::map<std::size_t, std::size_t> counts;
  for (Record record; sample.records.size() < sample_records && reader.next(record);) {
    // A row without numbers may be preamble, which can be longer than a small table.
    counts[record.cells.size()] += has_number(record) ? 3 : 1;
    sample.records.push_back(record);
    if (text.size() - reader.rest().size() > sample_bytes && sample.records.size() >= fewest_sample_records)
      break;
  }
  std::size_t most = 0;
  for (const auto& [width, count] : counts) {
    if (count < most) continue;
    most = count;
    sample.width = width;
  }
  return sample;
}

}  // namespace

RowSample take_sample(std::string_view text, char delimiter) {
  RecordReader reader(text, delimiter);
  RowSample sample = sample_of(reader);
  if (sample.records.size() > 1) return sample;
  // There is a header at most, so the rows may all begin with #.
  reader.ask([](const Record& record) {
    const std::string_view first = record.marked() ? record.cells[0].text : "";
    return first.size() > 1 && first[1] != ' ' && first[1] != '#' && has_number(record);
  });
  RowSample marked = sample_of(reader);
  marked.marked_rows = true;
  const bool has_rows = !marked.records.empty() && marked.records.back().marked();
  return has_rows && (sample.records.empty() || marked.width == sample.width) ? marked : sample;
}

char find_delimiter(std::string_view text, std::string_view name, const TableOptions& options) {
  if (options.delimiter) return *options.delimiter;
  Fit best;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    const Fit fit = fit_of(text, delimiter);
    if (fit.regular + fit.numeric > best.regular + best.numeric) best = fit;
  }
  // Labels have blanks in them too, so blanks delimit only where they explain more.
  const Fit blanks = fit_of(text, ' ');
  const bool decimal_commas = best.delimiter == ',' && !best.header && blanks.numeric > best.numeric;
  if (blanks.numeric > 0 && blanks.numeric >= best.numeric &&
      (blanks.regular > best.regular || decimal_commas))
    return ' ';
  if (best.delimiter == ',' && commas_are_decimal(text, name, options)) return no_delimiter;
  return best.delimiter;
}

NumberStyle find_number_style(RecordReader rows, char delimiter, std::string_view name,
                              const TableOptions& options, std::vector<std::string>& warnings) {
  if (options.decimal) return {*options.decimal, true};
  // A table of whole numbers casts no votes, and would be read twice for nothing.
  const auto holds = [&](char c) { return rows.rest().find(c) != std::string_view::npos; };
  if (!holds(delimiter == ',' ? '"' : ',') && !(delimiter == ';' && holds('.'))) return {};
  std::size_t points = 0, commas = 0;
  bool point_groups = false, comma_groups = false;
  std::string unsure_point, unsure_comma;
  for (Record record; points + commas < decisive_votes && rows.next(record);) {
    for (const Cell& cell : record.cells) {
      const auto point_count = std::count(cell.text.begin(), cell.text.end(), '.');
      const auto comma_count = std::count(cell.text.begin(), cell.text.end(), ',');
      if (point_count + comma_count == 0) continue;
      const auto [number, symbol] = split_amount(cell.text);
      const bool as_point = cell_number(number, {'.', true}).has_value();
      const bool as_comma = cell_number(number, {',', true}).has_value();
      if (as_point && as_comma && !symbol.empty()) continue;  // left to its column
      if (as_point && as_comma) {
        std::string& unsure = comma_count > 0 ? unsure_comma : unsure_point;
        if (unsure.empty()) unsure = fmt::format("{}, line {}: {}", name, record.line, excerpt(cell.text));
      } else if (as_point) {
        ++points;
        point_groups |= comma_count > 0;
      } else if (as_comma && comma_count > 0) {  // 1.100.200 alone is as likely to be a version or a code
        ++commas;
        comma_groups |= point_count > 0;
      }
    }
  }
  if (commas > points) return {',', comma_groups};
  if (points == 0 && !unsure_comma.empty())
    throw Error(unsure_comma +
                " has a decimal comma or a comma for thousands; give --decimal comma or --decimal point");
  if (points == 0 && !unsure_point.empty() && delimiter == ';')
    warnings.push_back(unsure_point +
                       " is read with a decimal point; if it marks thousands, give --decimal comma");
  return {'.', point_groups, points > 0 && commas == 0};
}

}  // namespace inward
