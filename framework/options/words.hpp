// Splitting what the user typed, and finding what they meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace inward {

// The trimmed pieces between separators. A separator within parentheses does not count.
std::vector<std::string> split(std::string_view text, char separator);

// Finite numbers as in 0.1,0.2,0.5, or a range FIRST:LAST:STEP. There is at least one. Throws, with the
// flag's name.
std::vector<double> read_numbers(std::string_view flag, const std::string& text, int most);

// "did you mean 'count'?" if one of `known` is close to `typed`, and then "the choices are a, b, c".
std::string suggest(std::string_view typed, const std::vector<std::string>& known);

}  // namespace inward
