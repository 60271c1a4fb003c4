// Where the boundary is between the nodes.
#pragma once

#include <cmath>

#include "plugin/assembly.hpp"
#include "problem/point_tree.hpp"
#include "problem/shape.hpp"

namespace inward {

// Positive in the domain. A chord is many points long, so it must be cut even on a cloud whose domain is an
// array. There the boundary is half-way between the unknown points and the others.
class Level {
 public:
  explicit Level(const Assembly& assembly)
      : field_(assembly.problem().level), rank_(assembly.problem().domain.dimension) {
    const Problem& problem = assembly.problem();
    if (assembly.has_trait(INWARD_BOUNDARY_AT_NODES)) return;
    known_ = problem.places_boundary();
    if (known_ || problem.domain.is_grid() || !assembly.needs(INWARD_CHORDS) ||
        problem.boundary_values.is_array())
      return;
    known_ = true;
    inside_ = points_with(problem, Role::unknown);
    outside_ = points_with(problem, Role::boundary);
    inner_.emplace(inside_, rank_);
    outer_.emplace(outside_, rank_);
  }

  // Whether it has values between the nodes.
  bool is_known() const { return known_; }

  double at(const double* x) const {
    if (!inner_ || !outer_) return field_.at(x);
    const double to_inside = std::sqrt(inner_->nearest(x, 1).front().squared);
    return std::sqrt(outer_->nearest(x, 1).front().squared) - to_inside;
  }

  void at(const double* points, std::size_t count, double* out) const {
    if (!inner_) return field_.at(points, count, out);
    for (std::size_t i = 0; i < count; ++i) out[i] = at(points + i * rank_);
  }

 private:
  const Field& field_;
  int rank_;
  bool known_ = false;
  std::vector<double> inside_, outside_;
  std::optional<PointTree> inner_, outer_;
};

}  // namespace inward
