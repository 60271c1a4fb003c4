#include "formats/table_head.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <inward/error.hpp>
#include <set>

#include "formats/text.hpp"

namespace inward {
namespace {

bool is_word(const Cell& cell) { return !is_missing(cell.text) && !may_be_number(cell.text); }

// Without the empty cells at the end, with which spreadsheets pad a title.
std::size_t filled_width(const Record& record) {
  std::size_t width = record.cells.size();
  while (width > 0 && record.cells[width - 1].blank()) --width;
  return width;
}

bool counts_up(const std::vector<double>& values) {
  return values.size() >= 2 && std::adjacent_find(values.begin(), values.end(), [](double a, double b) {
                                 return b != a + 1;
                               }) == values.end();
}

// The numbers among a record's cells, as in the names 0,1,2 of a data frame or in 2019,2020.
std::vector<double> numbers_of(const Record& record) {
  std::vector<double> numbers;
  for (const Cell& cell : record.cells)
    if (const auto number = parse_number(cell.text)) numbers.push_back(*number);
  return numbers;
}

bool in_even_steps(const std::vector<double>& values) {
  return values.size() >= 3 && values[0] != values[1] &&
         std::adjacent_find(values.begin(), values.end(), [&](double a, double b) {
           return b - a != values[1] - values[0];
         }) == values.end();
}

bool is_units(const Record& record) {
  return std::all_of(record.cells.begin(), record.cells.end(), [](const Cell& cell) {
    return is_missing(cell.text) || cell.text.starts_with('(') || cell.text.starts_with('[');
  });
}

// The columns as the lower half of the sample shows them, against which the rows at the top are judged.
class Body {
 public:
  explicit Body(const RowSample& sample)
      : numeric_(sample.width), least_(sample.width, HUGE_VAL), most_(sample.width, -HUGE_VAL) {
    std::vector<const Record*> rows;
    for (const Record& record : sample.records)
      if (record.cells.size() == sample.width) rows.push_back(&record);
    rows.erase(rows.begin(), rows.begin() + rows.size() / 2);
    for (std::size_t j = 0; j < sample.width; ++j) {
      std::size_t numbers = 0, words = 0;
      for (const Record* row : rows) {
        numbers += may_be_number(row->cells[j].text);
        words += is_word(row->cells[j]);
        const double value =
            cell_number(row->cells[j].text, {','}).value_or(parse_number(row->cells[j].text).value_or(NAN));
        least_[j] = std::fmin(least_[j], value);
        most_[j] = std::fmax(most_[j], value);
      }
      numeric_[j] = numbers > 0 && numbers >= words;
    }
    std::vector<double> firsts;
    for (const Record* row : rows) {
      filled_ = std::max(filled_, filled_width(*row));
      quoted_labels_ &= row->cells[0].quoted && !row->cells.back().quoted;
      if (const auto first = parse_number(row->cells[0].text)) firsts.push_back(*first);
    }
    word_labels_ = is_word(rows.back()->cells[0]) && !numeric_[0];
    counting_labels_ = counts_up(firsts);
    quoted_labels_ |= counting_labels_ && rows.back()->cells[0].quoted;
  }

  std::size_t width() const { return numeric_.size(); }
  std::size_t numeric_columns() const { return std::count(numeric_.begin(), numeric_.end(), true); }
  bool has_row_labels() const { return quoted_labels_ || word_labels_ || counting_labels_; }
  bool labels_may_be_data() const { return !quoted_labels_ && !word_labels_; }

  // A delimiter at the end of a line does not count.
  bool fits(const Record& record) const {
    return record.cells.size() >= filled_ && filled_width(record) <= width();
  }

  struct Tally {
    std::size_t numbers = 0, words = 0;
  };

  // Over the numeric columns.
  Tally tally(const Record& record) const {
    Tally result;
    for (std::size_t j = 0; j < std::min(width(), record.cells.size()); ++j) {
      result.numbers += numeric_[j] && may_be_number(record.cells[j].text);
      result.words += numeric_[j] && is_word(record.cells[j]);
    }
    return result;
  }

  bool is_title(const Record& record) const {
    if (!fits(record)) return true;
    return filled_ > 1 && filled_width(record) == 1 && is_word(record.cells[0]);
  }

  bool is_data(const Record& record) const {
    const Tally cells = tally(record);
    return !is_title(record) && cells.words == 0 && (cells.numbers > 0 || numeric_columns() == 0);
  }

  bool is_names(const Record& record) const {
    const Tally cells = tally(record);
    return !is_title(record) && cells.words > 0 && (cells.numbers == 0 || counts_up(numbers_of(record)));
  }

  // Whether it has numbers, and each lies further outside its column's range than that range is long.
  bool stands_apart(const Record& record) const {
    bool any = false;
    for (std::size_t j = 0; j < std::min(width(), record.cells.size()); ++j) {
      const auto value = parse_number(record.cells[j].text);
      if (!value) continue;
      if (!(std::max(least_[j] - *value, *value - most_[j]) > most_[j] - least_[j])) return false;
      any = true;
    }
    return any;
  }

  // As in country,2019,2020, above values of another size.
  bool is_years(const Record& record) const {
    const std::vector<double> numbers = numbers_of(record);
    return !is_title(record) && numbers.size() == tally(record).numbers &&
           std::all_of(numbers.begin(), numbers.end(), is_year) && stands_apart(record);
  }

 private:
  std::vector<bool> numeric_;
  std::vector<double> least_, most_;
  std::size_t filled_ = 0;
  bool quoted_labels_ = true, word_labels_ = false, counting_labels_ = false;
};

std::vector<std::string> names_of(const Record& record, std::size_t width) {
  std::vector<std::string> names;
  names.reserve(width);
  for (const Cell& cell : record.cells) names.emplace_back(trim(cell.unescaped()));
  names.resize(width);
  return names;
}

// numpy.savetxt writes its header as a comment.
std::vector<std::string> names_in_comment(const Record& first, std::size_t width, char delimiter) {
  Record record;
  if (width < 2 || !RecordReader(first.comment, delimiter).next(record) || record.cells.size() != width ||
      !std::all_of(record.cells.begin(), record.cells.end(), is_word))
    return {};
  return names_of(record, width);
}

// Of several rows of words, the later is the header only where it cannot be a row of data with one bad cell.
std::optional<std::size_t> find_names(const RowSample& sample, const Body& body, std::size_t first_data) {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < first_data; ++i) {
    const Record& record = sample.records[i];
    if (!body.is_names(record) || (found && is_units(record))) continue;
    if (!found || body.tally(record).words >= 2 || record.line > sample.records[i - 1].line + 1 ||
        (body.width() == 1 && sample.records[*found].cells[0].text.find(' ') != std::string_view::npos))
      found = i;
  }
  return found;
}

// Blank or repeated names leave the columns to be told apart by another line.
bool names_each_column(const Record& record) {
  std::set<std::string_view> seen;
  for (std::size_t j = 1; j < filled_width(record); ++j)
    if (record.cells[j].text.empty() || !seen.insert(record.cells[j].text).second) return false;
  return true;
}

// A title in prose, such as "Survey, north", has a blank after its comma.
bool has_spaced_cells(const Record& record) {
  if (record.cells.size() < 2 || record.cells[1].quoted || record.cells[1].text.empty()) return false;
  return *(record.cells[1].text.data() - 1) == ' ';
}

// Joins the names on line `row` with those on the lines beside it: groups above, and units or years below.
TableHead joined_head(const RowSample& sample, const Body& body, char delimiter, std::size_t row) {
  const std::vector<Record>& records = sample.records;
  const auto adjacent = [&](std::size_t i) {
    return i < records.size() && records[i].line == records[i - 1].line + 1;
  };
  std::size_t first = row, end = row + 1;
  while (first > 0 && body.width() > 1 && adjacent(first) &&
         (body.is_names(records[first - 1]) || body.is_years(records[first - 1])) &&
         (delimiter == ' ' || has_spaced_cells(records[first - 1]) == has_spaced_cells(records[first])))
    --first;
  if (adjacent(end) && !names_each_column(records[row]) && body.is_years(records[end])) ++end;
  if (end - first == 1) return {end, names_of(records[row], body.width())};

  TableHead head{.parts = std::vector<std::vector<std::string>>(body.width())};
  for (std::size_t i = first; i < end; ++i) {
    std::vector<std::string> names = names_of(records[i], body.width());
    // A merged cell has its text in its first column only.
    const bool groups = i + 1 < end && !names_each_column(records[end - 1]);
    for (std::size_t j = 0; j < names.size(); ++j) {
      if (groups && j > 1 && names[j].empty()) names[j] = names[j - 1];
      if (!names[j].empty()) head.parts[j].push_back(names[j]);
    }
  }
  // pandas gives the name of the index a line of its own.
  if (adjacent(end) && body.fits(records[end]) && body.is_title(records[end]))
    head.parts[0] = {records[end++].cells[0].unescaped()};
  for (const auto& parts : head.parts) head.names.push_back(fmt::to_string(fmt::join(parts, " ")));
  head.records = end;
  head.name_records = end - first;
  return head;
}

TableHead head_by_content(const RowSample& sample, const Body& body, char delimiter, std::string_view name,
                          std::optional<bool> header) {
  const std::vector<Record>& records = sample.records;
  const auto first_where = [&](auto test) -> std::size_t {
    return std::find_if(records.begin(), records.end(), test) - records.begin();
  };
  const std::size_t top =
      std::min(first_where([&](const Record& r) { return !body.is_title(r); }), records.size() - 1);
  if (header == false) return {top};
  const Record& first = records[top];

  const bool years = top + 1 < records.size() && body.is_years(first);
  const auto is_data = [&](const Record& r) { return body.is_data(r) && !(years && &r == &first); };
  if (const auto row = find_names(sample, body, first_where(is_data))) {
    TableHead head = joined_head(sample, body, delimiter, *row);
    if (head.records < records.size() && is_units(records[head.records]) &&
        body.is_names(records[head.records]))
      ++head.records;
    return head;
  }

  // R's write.table gives no name to the column of row labels.
  if (top > 0 && records[top - 1].cells.size() + 1 == body.width() && body.has_row_labels() &&
      std::none_of(records[top - 1].cells.begin(), records[top - 1].cells.end(),
                   [](const Cell& cell) { return !cell.quoted && !is_word(cell); })) {
    TableHead head{top, names_of(records[top - 1], body.width() - 1)};
    head.names.insert(head.names.begin(), "");
    if (body.labels_may_be_data())
      head.warnings.push_back(
          fmt::format("{}, line {}: the header is one name short, so the first column is taken as row "
                      "numbers; if it is data, "
                      "give --header no",
                      name, records[top - 1].line));
    return head;
  }

  const bool numbered_frame =
      first.cells[0].text.empty() && body.has_row_labels() &&
      (counts_up(numbers_of(first)) || (body.width() == 2 && numbers_of(first) == std::vector{0.0}));
  const bool all_text = body.numeric_columns() == 0 &&
                        std::any_of(first.cells.begin(), first.cells.end(), is_word) &&
                        std::none_of(first.cells.begin(), first.cells.end(),
                                     [](const Cell& cell) { return may_be_number(cell.text); });
  if (header == true || all_text || numbered_frame) return {top + 1, names_of(first, body.width())};
  const bool labelled =
      std::any_of(first.cells.begin(), first.cells.end(), is_word) || first.cells[0].text.empty();
  if (years && labelled) {
    return {top + 1,
            names_of(first, body.width()),
            {fmt::format("{}, line {}: this row of years is read as the header; give --header yes to confirm "
                         "that, or --header no if it is data",
                         name, first.line)}};
  }

  if (body.tally(first).words > 0)
    throw Error(
        fmt::format("{}, line {}: this row has both words and numbers above columns of numbers; give "
                    "--header yes if it names the columns, or else correct it",
                    name, first.line));
  if (top > 0 && delimiter != ' ' && filled_width(records[top - 1]) >= 2)
    throw Error(
        fmt::format("{}, line {}: this row has {} cells, but the rows below it have {}; correct it, or give "
                    "--header no if it is a title. Numbers with decimal commas need semicolons between them",
                    name, records[top - 1].line, records[top - 1].cells.size(), body.width()));
  TableHead head{top, names_in_comment(first, body.width(), delimiter)};
  const std::vector<double> numbers = numbers_of(first);
  const bool from_zero = numbers.size() == body.width() && counts_up(numbers) && first.cells[0].text == "0";
  const bool like_names =
      labelled && (in_even_steps(numbers) || (counts_up(numbers) && is_year(numbers[0])) ||
                   (numbers.size() > 1 && records.size() > 2 && body.stands_apart(first)));
  if (head.names.empty() && (from_zero || years || like_names))
    head.warnings.push_back(fmt::format(
        "{}, line {}: the row that begins {} is read as data; if it names the columns, give --header yes",
        name, first.line, excerpt(first.cells[0].text)));
  return head;
}

}  // namespace

TableHead find_head(const RowSample& sample, char delimiter, std::string_view name,
                    std::optional<bool> header) {
  const Body body(sample);
  TableHead head = head_by_content(sample, body, delimiter, name, header);
  const bool named_in_a_row =
      !head.names.empty() &&
      (head.records == sample.records.size() ||
       head.names != names_in_comment(sample.records[head.records], body.width(), delimiter));
  const std::size_t named = named_in_a_row ? head.name_records : 0;
  // What is passed over must not be a damaged row of data.
  for (std::size_t i = 0; i + named < head.records; ++i) {
    const Record& record = sample.records[i];
    const bool empty = record.cells.size() == 1 && record.cells[0].text.empty();
    if (!empty && std::none_of(record.cells.begin(), record.cells.end(), is_word))
      refuse_row(record, body.width(), delimiter, name);
  }
  if (const std::size_t skipped = head.records - named; skipped > 0)
    head.warnings.push_back(fmt::format(
        "{}: {} of text above line {} {} passed over", name,
        skipped == 1 ? "a line" : fmt::format("{} lines", skipped),
        sample.records[std::min(head.records, sample.records.size() - 1)].line, skipped == 1 ? "is" : "are"));
  return head;
}

void refuse_row(const Record& record, std::size_t width, char delimiter, std::string_view name) {
  const std::size_t count = record.cells.size();
  throw Error(
      fmt::format("{}, line {}: the row that begins {} has {} cell{}, but the table has {} columns when "
                  "split at {}; correct the "
                  "row, begin it with # if it is a note, or give --delimiter",
                  name, record.line, excerpt(record.cells[0].text), count, count == 1 ? "" : "s", width,
                  delimiter == ' '    ? "blanks"
                  : delimiter == '\t' ? "tabs"
                                      : fmt::format("'{}'", delimiter)));
}

}  // namespace inward
