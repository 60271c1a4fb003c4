#include "options/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "formats/text.hpp"

namespace inward {

namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i == text.size() || (text[i] == separator && depth <= 0)) {
      pieces.emplace_back(trim(text.substr(start, i - start)));
      start = i + 1;
    } else if (text[i] == '(' || text[i] == ')') {
      depth += text[i] == '(' ? 1 : -1;
    }
  }
  return pieces;
}

std::string suggest(std::string_view typed, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  const std::string lowered = lower_case(typed);
  const auto distance = [&](const std::string& word) { return edit_distance(lowered, word); };
  const auto nearest = std::min_element(
      known.begin(), known.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  const std::string choices = fmt::format("choices are {}", fmt::join(known, ", "));
  // Any word of one or two letters is that close to any other.
  if (distance(*nearest) > std::max<std::size_t>(2, typed.size() / 3) || distance(*nearest) >= typed.size())
    return "the " + choices;
  // A long list would bury the guess.
  if (known.size() > 16) return fmt::format("did you mean '{}'?", *nearest);
  return fmt::format("did you mean '{}'? The {}", *nearest, choices);
}

}  // namespace inward
