// A density seen along one direction p: a function of s = p.x on evenly spaced knots.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

namespace inward {

// Knot k is at s = origin + k step.
struct Profile {
  double origin = 0, step = 1;
  std::vector<double> values = {};

  double knot(std::size_t k) const { return origin + static_cast<double>(k) * step; }

  // Linear between the knots, and constant beyond them.
  double at(double s) const {
    const double knots = std::clamp((s - origin) / step, 0.0, static_cast<double>(values.size() - 1));
    const std::size_t k = std::min(static_cast<std::size_t>(knots), values.size() - 2);
    return values[k] + (knots - static_cast<double>(k)) * (values[k + 1] - values[k]);
  }
};

// Spreads each knot's mass by kernel(s), which is 0 beyond `reach`. The result starts with a 0 and ends
// with two.
template <class Kernel>
Profile convolved(const Profile& masses, double reach, Kernel kernel) {
  const auto margin = static_cast<std::size_t>(std::ceil(reach / masses.step)) + 1;
  Profile spread{masses.origin - static_cast<double>(margin) * masses.step, masses.step,
                 std::vector<double>(masses.values.size() + 2 * margin + 1)};
  for (std::size_t tap = 1; tap < 2 * margin; ++tap) {
    const double weight = kernel((static_cast<double>(tap) - static_cast<double>(margin)) * masses.step);
    if (weight == 0) continue;
    for (std::size_t k = 0; k < masses.values.size(); ++k)
      spread.values[tap + k] += weight * masses.values[k];
  }
  return spread;
}

// The mass behind each knot, once each knot's own is spread with the distribution function share(s).
template <class Share>
Profile accumulated(const Profile& masses, double reach, Share share) {
  Profile behind = convolved(masses, reach + masses.step,
                             [&](double s) { return std::max(0.0, share(s) - share(s - masses.step)); });
  std::partial_sum(behind.values.begin(), behind.values.end(), behind.values.begin());
  return behind;
}

// Whether an empty bin has mass on both sides, in a profile of the mass behind each knot.
inline bool has_gap(const Profile& behind) {
  // Shares of the total: a bin is empty within rounding, and a tail thins out long after it is this light.
  constexpr double empty = 1e-15, light = 1e-10;
  const double total = behind.values.back();
  const auto gap = [&](double before, double after) {
    return after - before <= empty * total && before > light * total && after < (1 - light) * total;
  };
  return std::adjacent_find(behind.values.begin(), behind.values.end(), gap) != behind.values.end();
}

}  // namespace inward
