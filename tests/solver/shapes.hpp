// Shapes, as expressions.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace shapes {

// The coordinates along and across a direction, about the centre of the unit box.
inline std::string along(double angle) {
  return fmt::format("({}*(x-0.5)+{}*(y-0.5))", std::cos(angle), std::sin(angle));
}
inline std::string across(double angle) { return along(angle + M_PI / 2); }

// s^2, which is 1 on an ellipse and 0 at its centre.
inline std::string ellipse(double a, double b, double angle) {
  return fmt::format("(({}/{})^2+({}/{})^2)", along(angle), a, across(angle), b);
}

inline std::string ellipsoid(double a, double b, double c, double angle) {
  return fmt::format("({}+((z-0.5)/{})^2)", ellipse(a, b, angle), c);
}

inline std::string grid(int size, int dimension = 2) {
  return fmt::format("{}", fmt::join(std::vector(dimension, size), "x"));
}

}  // namespace shapes
