// The standard normal distribution.
#pragma once

#include <cmath>
#include <numbers>

namespace inward {

inline double normal_share(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
inline double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi); }

}  // namespace inward
