// Unit vectors that, with their opposites, are spread evenly over the sphere.
#pragma once

#include <inward/setup.hpp>

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

namespace inward {

inline void normalise(std::span<double> vector) {
  const double length = std::sqrt(dot(vector, vector));
  for (double& component : vector) component /= length;
}

// Equal angles. `phase` is the first one, in steps.
inline std::vector<double> half_circle(int count, double phase) {
  std::vector<double> units;
  for (int i = 0; i < count; ++i) {
    const double angle = std::numbers::pi * (i + phase) / count;
    units.insert(units.end(), {2 * (i + phase) == count ? 0 : std::cos(angle), std::sin(angle)});
  }
  return units;
}

// Fibonacci's spiral: equal areas, and turns by the golden angle. `phase` is the first one, in full turns.
inline std::vector<double> hemisphere(int count, double phase) {
  std::vector<double> units;
  for (int i = 0; i < count; ++i) {
    const double z = (i + 0.5) / count, radius = std::sqrt(1 - z * z);
    const double angle = 2 * std::numbers::pi * (i * std::numbers::phi + phase);
    units.insert(units.end(), {radius * std::cos(angle), radius * std::sin(angle), z});
  }
  return units;
}

// Gaussian vectors by Box and Muller's transform. The C++ standard fixes the engine's output, but not that of
// its distributions.
inline std::vector<double> random_units(int count, int dimension, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  const auto uniform = [&] { return (static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52; };
  const auto rank = static_cast<std::size_t>(dimension);
  std::vector<double> units(static_cast<std::size_t>(count) * rank);
  for (double& component : units) {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    component = radius * std::cos(2 * std::numbers::pi * uniform());
  }
  for (std::size_t first = 0; first < units.size(); first += rank) normalise({&units[first], rank});
  return units;
}

}  // namespace inward
