// What the equations that take a formula must catch before muparser reads it.
#pragma once

#include <string>
#include <string_view>

namespace inward {

// muparser would take "slope = f" as an assignment.
inline bool has_lone_equals(const std::string& text) {
  for (std::size_t i = text.find('='); i != std::string::npos; i = text.find('=', i + 1)) {
    const bool ends_pair = i > 0 && std::string_view("<>=!").find(text[i - 1]) != std::string_view::npos;
    if (!ends_pair && text[i + 1] != '=') return true;
  }
  return false;
}

}  // namespace inward
