// Splitting what the user typed, and finding what they meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace inward {

// The trimmed pieces between separators. A separator within parentheses does not count.
std::vector<std::string> split(std::string_view text, char separator);

// "did you mean 'count'?" if one of `known` is close to `typed`, and then "the choices are a, b, c".
std::string suggest(std::string_view typed, const std::vector<std::string>& known);

}  // namespace inward
