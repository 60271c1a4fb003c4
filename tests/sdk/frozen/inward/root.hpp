// The root of a function that does not fall, for the host and for an equation's own `root`.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace inward {

// A value of t, and the function there.
struct Trial {
  double t, value;
};

// The least t with f(t) >= 0, to within `width`, given low.value < 0 <= high.value. These are Anderson and
// Bjorck's secant steps, with a bisection whenever three of them have not halved the bracket.
template <class Function>
double root_between(const Function& f, Trial low, Trial high, double width) {
  double span_before = high.t - low.t;
  int last_side = 0, zeros = high.value == 0 ? 1 : 0;
  for (int step = 1;; ++step) {
    const double span = high.t - low.t;
    // The last term ends the search for a root at 0, where the relative width would underflow.
    const double margin = std::max({width, 4e-16 * std::max(std::abs(low.t), std::abs(high.t)), 1e-300}) / 2;
    if (!(span > 2 * margin)) return high.t;
    double t = low.t + span * (low.value / (low.value - high.value));
    const bool stalled = step % 4 == 0 && span > span_before / 2;
    if (step % 4 == 0) span_before = span;
    if (stalled || zeros > 1 || std::isnan(t)) t = low.t + span / 2;
    t = std::clamp(t, low.t + margin, high.t - margin);
    const double value = f(t);
    const int side = value >= 0 ? 1 : -1;
    Trial &moved = side > 0 ? high : low, &kept = side > 0 ? low : high;
    if (side == last_side) {
      const double shrink = 1 - value / moved.value;
      kept.value *= shrink > 0 ? shrink : 0.5;
    }
    moved = {t, value};
    last_side = side;
    zeros += value == 0 ? 1 : 0;
  }
}

// The same with no bracket: it searches from `start` in growing steps. It is infinite if f keeps one sign.
template <class Function>
double root_from(const Function& f, Trial start, double step, double width) {
  constexpr double far = 1e120;
  const double sign = start.value < 0 ? 1 : -1;
  step = std::max({step, 1e-15 * std::abs(start.t), 1e-200});
  for (int tries = 0; std::abs(start.t) < far; ++tries) {
    const Trial next{start.t + sign * step, f(start.t + sign * step)};
    if ((next.value < 0) != (start.value < 0)) {
      return sign > 0 ? root_between(f, start, next, width) : root_between(f, next, start, width);
    }
    // A little past where the secant meets zero.
    const double ahead = 1.01 * next.value / (start.value - next.value);
    step *= ahead > 0 && tries < 3 ? std::min(ahead, 1e3) : tries < 40 ? 4 : 1e4;
    step = std::max(step, std::max(width, 1e-15 * std::abs(next.t)));
    start = next;
  }
  return sign * std::numeric_limits<double>::infinity();
}

}  // namespace inward
