// How finely to divide angles, for a given number of nodes.
#pragma once

#include <inward/setup.hpp>

#include <cmath>

namespace inward {

// The error from a gap between directions goes as its square. So it is O(h) if gaps go as 1 over this, the
// root of the number of nodes along an axis. The work for each node goes as its square too, so it grows more
// slowly once the error of Tukey depth is near 1e-5.
inline double fineness(const Nodes& nodes) {
  constexpr double ample = 512;
  const double across = std::pow(static_cast<double>(nodes.size()), 1.0 / nodes.dimension());
  return std::sqrt(across <= ample ? across : std::sqrt(ample * across));
}

}  // namespace inward
