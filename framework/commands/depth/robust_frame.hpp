// An affine map that makes the bulk of a sample round. Depth is affine invariant, so this changes no exact
// value; it makes a finite set of directions, and a ball of neighbours, equally good in every direction.
//
// The plugins' Whitening is another thing: the plain covariance of a density in up to three dimensions.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

class RobustFrame {
 public:
  // The points are distinct, and their columns have been scaled to a spread of about 1.
  explicit RobustFrame(const Points& points);

  // Coordinates within the least flat that holds the sample, which may have fewer dimensions than it has.
  Points operator()(const Points& points) const;

  bool in_flat(const Eigen::VectorXd& point) const;

  // The columns that take part in a linear relation.
  std::vector<Eigen::Index> related_columns() const;

  // As many columns as the flat has dimensions, which determine the others within it.
  std::vector<Eigen::Index> spanning_columns() const;

  // The bulk's least width over its greatest, before whitening.
  double thinness() const;

 private:
  void find_flat(const Points& points);
  bool fit_inliers(const Points& points);

  Eigen::VectorXd anchor_;  // a point of the sample, near its middle
  Eigen::MatrixXd map_, normals_;
};

}  // namespace inward
