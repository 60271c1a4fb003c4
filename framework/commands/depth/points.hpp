// Observations as a matrix.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <vector>

namespace inward {

// One observation in each column, which is the layout of an Array of shape {rows, columns}.
using Points = Eigen::MatrixXd;

// The upper of the two middle values, if their number is even.
inline double median_of(Eigen::VectorXd values) {
  std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
  return values[values.size() / 2];
}

// Of the sizes that are not 0, or values that are mostly equal would have no spread. It is the lower of two
// middle values, so that one outlier among two deviations does not set the scale.
inline double median_deviation(Eigen::VectorXd sizes) {
  const Eigen::Index nonzero = std::remove(sizes.begin(), sizes.end(), 0.0) - sizes.begin();
  return nonzero > 0 ? -median_of(-sizes.head(nonzero)) : 0;
}

inline Eigen::VectorXd coordinate_medians(const Points& points) {
  Eigen::VectorXd medians(points.rows());
  for (Eigen::Index axis = 0; axis < points.rows(); ++axis) medians[axis] = median_of(points.row(axis));
  return medians;
}

inline Eigen::VectorXd distances_from(const Points& points, const Eigen::VectorXd& centre) {
  return (points.colwise() - centre).colwise().norm();
}

}  // namespace inward
