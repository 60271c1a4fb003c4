#include "commands/check/vectors.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace inward::checking {

double norm(Vector vector) { return std::sqrt(dot(vector, vector)); }

double cosine(Vector a, Vector b) { return std::clamp(dot(a, b) / (norm(a) * norm(b)), -1.0, 1.0); }

double degrees_between(Vector a, Vector b) { return std::acos(cosine(a, b)) * 180 / std::numbers::pi; }

Point scaled(Vector vector, double factor) {
  Point product(vector.size());
  add_scaled(product, vector, factor);
  return product;
}

void add_scaled(Point& sum, Vector vector, double factor) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * vector[i];
}

void extend_basis(std::vector<Point>& basis, Vector vector) {
  Point rest = scaled(vector, 1 / norm(vector));
  for (const Point& unit : basis) add_scaled(rest, unit, -dot(rest, unit));
  if (norm(rest) > 1e-7) basis.push_back(scaled(rest, 1 / norm(rest)));
}

// Steps by the powers of the root of r^(d + 1) = r + 1, which in one dimension is the golden ratio.
Point spread_point(std::size_t index, int dimension) {
  thread_local Point steps;
  if (std::ssize(steps) != dimension) {
    double root = 2;
    for (int i = 0; i < 50; ++i) root = std::pow(1 + root, 1.0 / (dimension + 1));
    steps.resize(dimension);
    for (int axis = 0; axis < dimension; ++axis) steps[axis] = std::pow(root, -1 - axis);
  }
  Point point = scaled(steps, static_cast<double>(index) + 0.5);
  for (double& coordinate : point) coordinate -= std::floor(coordinate);
  return point;
}

std::string spell(Vector vector) {
  Point shown(vector.begin(), vector.end());
  for (double& entry : shown) {
    if (std::abs(entry) <= 1e-12 * norm(vector)) entry = 0;
  }
  return fmt::format("({:.4g})", fmt::join(shown, ", "));
}

}  // namespace inward::checking
