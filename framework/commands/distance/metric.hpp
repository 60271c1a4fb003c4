// The lengths that an equation measures. Its left side is sqrt(g . D g) for the gradient g, and a step d has
// the length sqrt(d . M d) with M = D^-1.
#pragma once

#include "commands/distance/lattice.hpp"
#include "plugin/assembly.hpp"

namespace inward::distances {

// A symmetric matrix, which the identity fills out to 3 x 3.
struct Form {
  std::array<Point, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Point operator*(const Point& v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  double length(const Point& v) const { return std::sqrt(dot(v, *this * v)); }
  Form inverse() const;
  // At least the greatest length of a unit vector over the least, within the first `rank` axes.
  double anisotropy_bound(int rank) const;
  bool operator==(const Form&) const = default;
};

class Metric {
 public:
  // Euclid's.
  Metric() = default;
  // Reads D from the equation's continuous operator at the assembly's unknown nodes, and refuses an equation
  // of another form. The other nodes take the first one's.
  explicit Metric(const Assembly& assembly);

  bool is_constant() const { return duals_.size() == 1; }
  bool is_euclidean() const { return euclidean_; }
  const Form& dual(std::size_t node) const { return duals_[is_constant() ? 0 : node]; }
  Form primal(std::size_t node) const { return euclidean_ ? Form() : dual(node).inverse(); }
  // The left side of the equation.
  double slope(std::size_t node, const Point& gradient) const {
    return euclidean_ ? norm(gradient) : dual(node).length(gradient);
  }

 private:
  std::vector<Form> duals_{Form()};
  bool euclidean_ = true;
};

}  // namespace inward::distances
