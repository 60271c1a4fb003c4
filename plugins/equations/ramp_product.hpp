// The t at which a geometric mean of ramps is f > 0. It lies above the greatest of their zeros. Each function
// may return any value >= `limit` for a root >= `limit`.
#pragma once

#include <algorithm>
#include <array>

#include "equations/ramp.hpp"

namespace inward {

// The s >= 0 at which the sum of e[k] s^(k + 1) is c, where all e[k] >= 0 and the last is 1. The two lowest
// terms give a bound from above, from which Newton's method falls to the root. It stops once the next step
// would be lost in the rounding of s + `scale`.
template <std::size_t N>
double positive_root(const std::array<double, N>& e, double c, double scale) {
  double s = 2 * c / (e[0] + std::sqrt(e[0] * e[0] + 4 * e[1] * c));
  if constexpr (N > 2) {
    if (!(s > 0)) return 0;
    if (s > e[N - 2]) s = std::min(s, N == 3 ? std::cbrt(c) : std::sqrt(std::sqrt(c)));
    for (bool done = false; !done;) {
      double value = 1, first = 0, half_second = 0;
      for (std::size_t k = N; k-- > 0;) {
        half_second = half_second * s + first;
        first = first * s + value;
        value = value * s + (k > 0 ? e[k - 1] : -c);
      }
      const double step = value / first;
      s -= step;
      done = !(step * step * half_second > 0x1p-53 * first * (s + scale));
    }
  }
  return s > 0 ? s : 0;
}

// The root of a mean of N ramps with equal weights, which makes a polynomial of degree N. `top` is their
// greatest zero.
template <std::size_t N>
[[gnu::noinline]] double polynomial_root(const std::array<Ramp, N>& ramps, double top, double f) {
  // In units of f times a run, no power of f can leave the range of a double.
  const double unit = f * ramps[0].run, per_unit = 1 / unit, per_run = 1 / ramps[0].run;
  std::array<double, N + 1> product = {1};
  double c = 1;
  for (std::size_t i = 0; i < N; ++i) {
    const double gap = (top - ramps[i].zero) * per_unit;
    for (std::size_t k = i + 1; k > 0; --k) product[k] = product[k] * gap + product[k - 1];
    product[0] *= gap;
    c *= ramps[i].run * per_run;
  }
  std::array<double, N> e;
  std::copy(product.begin() + 1, product.end(), e.begin());
  return top + unit * positive_root(e, c, std::abs(top) * per_unit);
}

// Most directions end at the limit, so that much is kept in the loop over them.
template <std::size_t N>
[[gnu::always_inline]] inline double mean_root(const std::array<Ramp, N>& ramps, double f, double limit) {
  double top = -infinity, at_limit = 1, wanted = 1;
  for (const Ramp& ramp : ramps) {
    top = std::max(top, ramp.zero);
    at_limit *= limit - ramp.zero;
    wanted *= f * ramp.run;
  }
  return top >= limit || at_limit < wanted ? limit : polynomial_root(ramps, top, f);
}

// The mean with weights > 0 that sum to 1. Its logarithm is convex in y = log(t - the greatest zero), so
// Newton's method falls to the root from above.
template <std::size_t N>
double weighted_mean_root(const std::array<Ramp, N>& ramps, const std::array<double, N>& weights, double f,
                          double limit) {
  double top = -infinity;
  for (const Ramp& ramp : ramps) top = std::max(top, ramp.zero);
  if (top >= limit) return limit;
  const double log_f = std::log(f);
  double excess = -log_f;
  for (std::size_t i = 0; i < N; ++i) excess += weights[i] * std::log(ramps[i].at(limit));
  if (excess < 0) return limit;

  double longest = 0;
  for (const Ramp& ramp : ramps) longest = std::max(longest, ramp.run);
  double s = std::min(limit - top, f * longest);
  for (double step = 1; step > 1e-8 && top + s > top;) {
    double rate = 0;
    excess = -log_f;
    for (std::size_t i = 0; i < N; ++i) {
      const double rise = s + (top - ramps[i].zero);
      excess += weights[i] * std::log(rise / ramps[i].run);
      rate += weights[i] * s / rise;
    }
    step = excess / rate;
    if (!std::isfinite(step)) break;
    s *= std::exp(-step);
  }
  return top + s;
}

}  // namespace inward
