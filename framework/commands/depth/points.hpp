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

inline Eigen::VectorXd coordinate_medians(const Points& points) {
  Eigen::VectorXd medians(points.rows());
  for (Eigen::Index axis = 0; axis < points.rows(); ++axis) medians[axis] = median_of(points.row(axis));
  return medians;
}

inline Eigen::VectorXd distances_from(const Points& points, const Eigen::VectorXd& centre) {
  return (points.colwise() - centre).colwise().norm();
}

}  // namespace inward
