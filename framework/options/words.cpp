#include "options/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <inward/error.hpp>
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

std::vector<double> read_numbers(std::string_view flag, const std::string& text, int most) {
  const Error refusal(
      fmt::format("{} must be up to {} numbers as in 0.1,0.2,0.5, or FIRST:LAST:STEP as in 0:1:0.25, not {}",
                  flag, most, excerpt(text)));
  const bool is_range = text.find(':') != std::string::npos;
  std::vector<double> numbers;
  for (const std::string& piece : split(text, is_range ? ':' : ',')) {
    const std::optional<double> number = parse_number(piece);
    if (!number || !std::isfinite(*number)) throw Error(refusal);
    numbers.push_back(*number);
  }
  if (is_range) {
    if (numbers.size() != 3) throw Error(refusal);
    const double first = numbers[0], step = numbers[2],
                 steps = std::floor((numbers[1] - first) / step + 1e-9);
    if (!(steps >= 0 && steps < most)) throw Error(refusal);
    numbers.clear();
    // With 15 digits, 3 steps of 0.1 are 0.3.
    for (int i = 0; i <= steps; ++i)
      numbers.push_back(parse_number(fmt::format("{:.15g}", first + i * step)).value_or(first));
  }
  if (numbers.empty() || std::ssize(numbers) > most) throw Error(refusal);
  return numbers;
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
