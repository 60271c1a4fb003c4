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

// The search for the least t with f(t) >= 0, to within `width`, given low.value < 0 <= high.value. These are
// Anderson and Bjorck's secant steps, with a bisection whenever three of them have not halved the bracket.
class Bracket {
 public:
  Bracket(Trial low, Trial high, double width)
      : low_(low),
        high_(high),
        width_(width),
        span_before_(high.t - low.t),
        zeros_(high.value == 0 ? 1 : 0) {}

  // Whether the search goes on. If so, give `take` the value of f at t().
  bool advance() {
    const double span = high_.t - low_.t;
    // The last term ends the search for a root at 0, where the relative width would underflow.
    const double margin =
        std::max({width_, 4e-16 * std::max(std::abs(low_.t), std::abs(high_.t)), 1e-300}) / 2;
    t_ = high_.t;
    if (!(span > 2 * margin)) return false;
    t_ = low_.t + span * (low_.value / (low_.value - high_.value));
    const bool stalled = ++step_ % 4 == 0 && span > span_before_ / 2;
    if (step_ % 4 == 0) span_before_ = span;
    if (stalled || zeros_ > 1 || std::isnan(t_)) t_ = low_.t + span / 2;
    t_ = std::clamp(t_, low_.t + margin, high_.t - margin);
    return true;
  }

  // The next trial, and at the end the root.
  double t() const { return t_; }

  void take(double value) {
    const int side = value >= 0 ? 1 : -1;
    Trial &moved = side > 0 ? high_ : low_, &kept = side > 0 ? low_ : high_;
    if (side == last_side_) {
      const double shrink = 1 - value / moved.value;
      kept.value *= shrink > 0 ? shrink : 0.5;
    }
    moved = {t_, value};
    last_side_ = side;
    zeros_ += value == 0 ? 1 : 0;
  }

 private:
  Trial low_, high_;
  double width_, span_before_, t_ = 0;
  int zeros_, step_ = 0, last_side_ = 0;
};

template <class Function>
double root_between(const Function& f, Trial low, Trial high, double width) {
  Bracket bracket(low, high, width);
  while (bracket.advance()) bracket.take(f(bracket.t()));
  return bracket.t();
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
