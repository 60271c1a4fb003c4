#include "formats/cell_value.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <string>

#include "formats/text.hpp"

namespace inward {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view digits = "0123456789";

// Typographic signs become ASCII, and every mark that can only separate thousands becomes a space.
std::string in_ascii(std::string_view cell) {
  constexpr std::array<std::array<std::string_view, 2>, 8> spellings{{{"\u2212", "-"},
                                                                      {"\u2013", "-"},
                                                                      {"\u221E", "inf"},
                                                                      {"\u00A0", " "},
                                                                      {"\u2009", " "},
                                                                      {"\u202F", " "},
                                                                      {"\u2019", " "},
                                                                      {"'", " "}}};
  std::string text(cell);
  for (const auto& [from, to] : spellings)
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;)
      text.replace(at, from.size(), to);
  return std::string(trim(text));
}

// Takes the marks out of a whole part that is in groups of three, and counts them.
int remove_groups(std::string& text, char mark) {
  const std::size_t first = text.find_first_not_of("+-");
  const std::size_t lead = text.find_first_not_of(digits, first);
  if (lead == std::string::npos || lead == first || lead > first + 3 || text[first] == '0') return 0;
  int count = 0;
  for (std::size_t at = lead; at < text.size() && text[at] == mark; at += 3, ++count) {
    if (std::min(text.find_first_not_of(digits, at + 1), text.size()) != at + 4) return -1;
    text.erase(at, 1);
  }
  return count;
}

}  // namespace

std::optional<double> cell_number(std::string_view cell, NumberStyle style) {
  constexpr std::size_t longest = 400;  // the largest double, written out in full
  if (style.decimal == '.' || cell.find('.') == std::string_view::npos)
    if (const auto value = parse_number(cell)) return value;
  if (cell.empty() || cell.size() > longest || (cell[0] >= 'A' && cell[0] <= 'z')) return {};

  const bool unusual =
      std::any_of(cell.begin(), cell.end(), [](unsigned char c) { return c > 127 || c == '\''; });
  std::string text = unusual ? in_ascii(cell) : std::string(cell);
  const char other = style.decimal == '.' ? ',' : '.';
  if (text.find(other) != std::string::npos) {
    const int marks = remove_groups(text, other);
    if (marks <= 0 || text.find(other) != std::string::npos) return {};
    if (marks == 1 && !style.groups && text.find(style.decimal) == std::string::npos) return {};
  } else if (text.find(' ') != std::string::npos && remove_groups(text, ' ') <= 0) {
    return {};
  }
  if (text.ends_with(',')) return {};
  std::replace(text.begin(), text.end(), ',', '.');
  // Fortran writes 1.5D+03. The sign tells it from a label such as 3D2.
  if (const std::size_t d = text.find_first_of("dD");
      d != std::string::npos && text.find_first_of("+-", d) == d + 1)
    text[d] = 'e';
  return parse_number(text);
}

Amount split_amount(std::string_view cell) {
  std::string_view rest = cell;
  const bool bracketed = rest.starts_with('(') && rest.ends_with(')');  // an accountant's minus
  const bool negative = bracketed || rest.starts_with('-');
  if (negative) rest = rest.substr(1, rest.size() - (bracketed ? 2 : 1));
  for (const std::string_view symbol :
       {"%"sv, "$"sv, "\u20AC"sv, "\u00A3"sv, "\u00A5"sv, "\u20B9"sv, "\u00B0"sv}) {
    if (!rest.starts_with(symbol) && !rest.ends_with(symbol)) continue;
    rest = trim(rest.substr(rest.starts_with(symbol) ? symbol.size() : 0, rest.size() - symbol.size()));
    const bool inner = rest.starts_with('(') && rest.ends_with(')');
    if (inner) rest = rest.substr(1, rest.size() - 2);
    return {std::string(negative || inner ? 1 : 0, '-').append(rest), symbol};
  }
  return {std::string(cell), {}};
}

bool may_be_number(std::string_view cell) {
  if (is_missing(cell)) return false;
  const std::string number = split_amount(cell).number;
  return cell_number(number, {'.', true}) || cell_number(number, {',', true});
}

bool is_missing(std::string_view cell) {
  constexpr std::array spellings{""sv,     "na"sv,      "n/a"sv,    "n.a."sv,   "nan"sv,   "-nan"sv,
                                 "<na>"sv, "#n/a"sv,    "#nv"sv,    "null"sv,   "none"sv,  "nil"sv,
                                 "\\n"sv,  "missing"sv, "?"sv,      "."sv,      ".."sv,    "-"sv,
                                 "--"sv,   "---"sv,     "\u2013"sv, "\u2014"sv, "(null)"sv};
  return cell.size() <= 7 &&
         std::find(spellings.begin(), spellings.end(), lower_case(cell)) != spellings.end();
}

bool is_quantity(std::string_view cell) {
  if (!split_amount(cell).symbol.empty()) return may_be_number(cell);
  const std::size_t space = cell.rfind(' ');
  return space != std::string_view::npos && cell.size() - space <= 4 && may_be_number(cell.substr(0, space));
}

bool is_year(double value) { return value >= 1800 && value <= 2100 && value == std::floor(value); }

bool names_an_id(std::string_view name) {
  if (name.ends_with('.')) name.remove_suffix(1);
  // The last word, after a separator or a change of case.
  std::size_t start = name.size();
  const auto letter = [&](std::size_t i) { return static_cast<unsigned char>(name[i]); };
  while (start > 0 && (std::isalpha(letter(start - 1)) != 0 || letter(start - 1) > 127)) {
    if (--start > 0 && std::isupper(letter(start)) != 0 && std::islower(letter(start - 1)) != 0) break;
  }
  constexpr std::array words{"id"sv, "no"sv, "nr"sv, "key"sv, "code"sv, "zip"sv, "serial"sv, "identifier"sv};
  return name == "#" || std::find(words.begin(), words.end(), lower_case(name.substr(start))) != words.end();
}

}  // namespace inward
