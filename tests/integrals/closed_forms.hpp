// Hyperplane integrals and half-space masses that are known exactly.
#pragma once

#include <bit>

#include "made_integral.hpp"

namespace inward::testing {

// A Gaussian about 0, with a deviation for each axis.
struct Gaussian {
  Point deviations;

  double along(const Point& p) const {
    double variance = 0;
    for (std::size_t i = 0; i < p.size(); ++i) variance += std::pow(p[i] * deviations[i], 2);
    return std::sqrt(variance);
  }
  double operator()(const Point& x) const {
    double density = 1;
    for (std::size_t i = 0; i < x.size(); ++i) density *= bell(x[i], deviations[i]);
    return density;
  }
  auto plane() const {
    return [*this](const Point& x, const Point& p) { return bell(inner(x, p), along(p)); };
  }
  auto mass() const {
    return [*this](const Point& x, const Point& p) {
      return std::erfc(-inner(x, p) / along(p) / std::sqrt(2)) / 2;
    };
  }

  static double bell(double s, double deviation) {
    return std::exp(-s * s / (2 * deviation * deviation)) / (deviation * std::sqrt(2 * pi));
  }
};

// The box of density 1 from 0 to `sides`, by inclusion and exclusion over its corners. Order 0 is the mass
// behind the plane, and order 1 its derivative.
inline double corner_sum(const Point& sides, const Point& x, const Point& p, int order) {
  long double s = inner(x, p), factor = 1, sum = 0;
  std::vector<long double> widths;
  for (std::size_t i = 0; i < p.size(); ++i) {
    factor *= p[i] == 0 ? sides[i] : 1 / std::abs(p[i]);
    if (p[i] != 0) widths.push_back(std::abs(p[i]) * sides[i]);
    if (p[i] < 0) s += widths.back();
  }
  const int power = static_cast<int>(widths.size()) - order;
  for (unsigned corner = 0; corner < 1U << widths.size(); ++corner) {
    long double rest = s, term = 1;
    for (std::size_t i = 0; i < widths.size(); ++i) rest -= (corner >> i & 1) * widths[i];
    for (int k = 1; k <= power; ++k) term *= rest / k;
    if (rest > 0) sum += std::popcount(corner) % 2 == 0 ? term : -term;
  }
  return static_cast<double>(sum * factor);
}

inline Points uniform_points(std::size_t count, const Point& sides, unsigned seed) {
  std::mt19937 engine(seed);
  Points points(count, sides);
  for (Point& point : points) {
    for (double& side : point) side *= std::uniform_real_distribution<double>()(engine);
  }
  return points;
}

}  // namespace inward::testing
