// Sums over a density that is given as a mass for each cell of a grid, or for each of some points.
#pragma once

#include <inward/setup.hpp>

#include <cmath>
#include <vector>

namespace inward {

// Calls visit(position, mass) for each cell or point that has mass.
template <class Visit>
void for_each_mass(const Nodes& nodes, Vector masses, Visit visit) {
  if (!nodes.is_grid()) {
    for (std::size_t row = 0; row < masses.size(); ++row) {
      if (masses[row] > 0) visit(nodes.point(row), masses[row]);
    }
    return;
  }
  const std::size_t last = nodes.shape().size() - 1, length = nodes.shape()[last];
  std::vector<double> x(last + 1);
  const auto place = [&](std::size_t axis, std::size_t cell) {
    x[axis] = nodes.lower()[axis] + (static_cast<double>(cell) + 0.5) * nodes.spacing()[axis];
  };
  for (std::size_t row = 0; row * length < masses.size(); ++row) {
    for (std::size_t axis = last, rest = row; axis-- > 0; rest /= nodes.shape()[axis]) {
      place(axis, rest % nodes.shape()[axis]);
    }
    for (std::size_t cell = 0; cell < length; ++cell) {
      place(last, cell);
      if (const double mass = masses[row * length + cell]; mass > 0) visit(Vector(x), mass);
    }
  }
}

struct Moments {
  double mass = 0;
  double count = 0;  // of the places that have mass
  std::vector<double> mean;
  double radius = 0;  // the root mean square distance from the mean

  Moments(const Nodes& nodes, Vector masses) : mean(nodes.dimension()) {
    // Sums are taken from a corner, so that they keep their digits far from the origin.
    const Vector corner = nodes.lower();
    for_each_mass(nodes, masses, [&](Vector x, double part) {
      mass += part;
      ++count;
      for (std::size_t i = 0; i < x.size(); ++i) mean[i] += part * (x[i] - corner[i]);
    });
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] = corner[i] + mean[i] / mass;
    double squares = 0;
    for_each_mass(nodes, masses, [&](Vector x, double part) {
      for (std::size_t i = 0; i < x.size(); ++i) squares += part * (x[i] - mean[i]) * (x[i] - mean[i]);
    });
    radius = std::sqrt(squares / mass);
  }
};

}  // namespace inward
