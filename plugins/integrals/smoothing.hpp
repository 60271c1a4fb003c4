// The Gaussian kernel estimate of a sample on a line.
#pragma once

#include "geometry/normal.hpp"
#include "integrals/profile.hpp"

namespace inward {

// Silverman's rule, in standard deviations, with Kish's effective size for unequal masses.
inline double reference_smoothing(Vector masses) {
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  double squares = 0;
  for (const double mass : masses) squares += (mass / total) * (mass / total);
  return std::pow(4 * squares / 3, 0.2);
}

// `smoothing` standard deviations. Places that all coincide get a width near their rounding.
inline double bandwidth(Vector places, Vector masses, double smoothing) {
  constexpr double rounding = 1e-14, least = 1e-150;
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  const double mean = dot(places, masses) / total;
  double squares = 0;
  for (std::size_t i = 0; i < places.size(); ++i)
    squares += masses[i] * (places[i] - mean) * (places[i] - mean);
  return std::max({smoothing * std::sqrt(squares / total), rounding * std::abs(mean), least});
}

// The mass behind each knot.
inline Profile smoothed(Vector places, Vector masses, double smoothing) {
  // Between knots the error is then below 1/2000 of the mass within a bandwidth. The cut tail is 1e-9.
  constexpr double knots_in_bandwidth = 8, reach = 6, most_knots = 1 << 20;
  const double width = bandwidth(places, masses, smoothing);
  double low = infinity, high = -infinity;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (masses[i] <= 0) continue;
    low = std::min(low, places[i]);
    high = std::max(high, places[i]);
  }
  Profile binned{low, width / knots_in_bandwidth};
  if (!((high - low) / binned.step < most_knots)) {
    throw std::invalid_argument("the density spans over 10^5 widths of the kernel; raise `smoothing`");
  }
  binned.values.resize(static_cast<std::size_t>((high - low) / binned.step) + 2);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (masses[i] <= 0) continue;
    const double at = (places[i] - low) / binned.step;
    const auto k = static_cast<std::size_t>(at);
    const double onward = masses[i] * (at - static_cast<double>(k));
    binned.values[k] += masses[i] - onward;
    binned.values[k + 1] += onward;
  }
  // Binning and reading between knots each add a variance of step^2 / 6.
  const double narrowed = width * std::sqrt(1 - 1 / (3 * knots_in_bandwidth * knots_in_bandwidth));
  return accumulated(binned, reach * width, [&](double s) {
    const double tail = normal_share(-reach);
    return (normal_share(std::clamp(s / narrowed, -reach, reach)) - tail) / (1 - 2 * tail);
  });
}

}  // namespace inward
