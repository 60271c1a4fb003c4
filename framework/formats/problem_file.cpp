// Boost.Program_options reads a like syntax, but it gives no line numbers and cuts a quoted value at a #.
#include "formats/problem_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <inward/error.hpp>

#include "formats/text.hpp"

namespace inward {
namespace {

bool is_comment(std::string_view text) { return text.empty() || text[0] == '#' || text[0] == ';'; }

std::string_view parse_value(std::string_view text, std::string_view where) {
  // Word processors turn quotes into the curly ones.
  constexpr std::array<std::array<std::string_view, 2>, 4> quotes{
      {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}}};
  for (const auto& [open, close] : quotes) {
    if (!text.starts_with(open)) continue;
    const std::size_t end = text.find(close, open.size());
    if (end == std::string_view::npos)
      throw Error(fmt::format("{}: a quote is opened and never closed", where));
    if (const std::string_view rest = trim(text.substr(end + close.size())); !is_comment(rest))
      throw Error(fmt::format("{}: {} follows the closing quote; put the whole value in quotes", where,
                              excerpt(rest)));
    return text.substr(open.size(), end - open.size());
  }
  if (text.starts_with('#')) return {};
  return trim(text.substr(0, std::min(text.find(" #"), text.find("\t#"))));
}

}  // namespace

std::vector<Setting> read_problem_file(const std::filesystem::path& path,
                                       std::vector<std::string>* warnings) {
  return parse_problem_file(decode_text(read_bytes(path), path.string(), warnings), path.string());
}

std::vector<Setting> parse_problem_file(std::string_view text, std::string_view name) {
  std::vector<Setting> settings;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1) + 1;
    const std::string_view line = trim(text.substr(0, end));
    text.remove_prefix(end);
    if (is_comment(line)) continue;
    const std::string where = fmt::format("{}, line {}", name, number);
    const std::size_t equals = line.find('=');
    std::string key = lower_case(trim(line.substr(0, equals)));
    if (key.starts_with("--")) key.erase(0, 2);
    if (equals == std::string_view::npos || key.empty() ||
        key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") != std::string::npos)
      throw Error(fmt::format("{}: {} is not of the form key = value; begin the line with # if it is a note",
                              where, excerpt(line)));
    settings.push_back({key, std::string(parse_value(trim(line.substr(equals + 1)), where)), number});
  }
  return settings;
}

}  // namespace inward
