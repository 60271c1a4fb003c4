// The paper's differences as functions of t, the value at x. Each is linear in t, and rises with it.
#pragma once

#include <inward/site.hpp>

namespace inward {

struct Ramp {
  double zero;  // the t at which it is 0
  double run;   // the rise in t that raises it by 1

  double at(double t) const { return (t - zero) / run; }
};

// The backward difference along p.
inline Ramp slope_ramp(const Site& x, Direction p) { return {x.behind(p), p.length()}; }

// Minus the second difference along a chord.
inline Ramp bend_ramp(const Chord& chord) {
  const auto& [plus, minus] = chord;
  const double share = plus.length == minus.length ? 0.5 : plus.length / (plus.length + minus.length);
  return {plus.value + share * (minus.value - plus.value), 0.5 * plus.length * minus.length};
}

// Minus the Laplacian across p, in 2-D or 3-D.
inline Ramp bend_ramp(const Site& x, Direction p) {
  const Ramp first = bend_ramp(x.across(p, 0));
  if (x.dimension() == 2) return first;
  const Ramp second = bend_ramp(x.across(p, 1));
  const double share = first.run / (first.run + second.run);
  return {first.zero + share * (second.zero - first.zero), share * second.run};
}

}  // namespace inward
