#include "formats/cell_value.hpp"

#include <algorithm>
#include <array>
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

bool may_be_number(std::string_view cell) {
  return !is_missing(cell) && (cell_number(cell, {'.', true}) || cell_number(cell, {',', true}));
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
  if (cell.starts_with('-')) cell.remove_prefix(1);
  for (const std::string_view sign : {"%"sv, "$"sv, "\u20AC"sv, "\u00A3"sv, "\u00A5"sv, "\u00B0"sv}) {
    if (cell.starts_with(sign)) return may_be_number(trim(cell.substr(sign.size())));
    if (cell.ends_with(sign)) return may_be_number(trim(cell.substr(0, cell.size() - sign.size())));
  }
  const std::size_t space = cell.rfind(' ');
  return space != std::string_view::npos && cell.size() - space <= 4 && may_be_number(cell.substr(0, space));
}

}  // namespace inward
