// The frame in which a density has the covariance of a ball. Half-space depth is affine invariant, so this is
// the frame in which to spread directions.
#pragma once

#include <Eigen/Cholesky>

#include "geometry/moments.hpp"

namespace inward {

// With the covariance L L^T, a point x has the whitened position L^-1 x, and a normal p becomes L^T p.
// Unlike the symmetric root, Cholesky's L follows a change of units along an axis exactly.
class Whitening {
 public:
  static constexpr int most_dimensions = 3;

  Whitening() = default;

  Whitening(const Nodes& nodes, Vector masses) {
    const Moments moments(nodes, masses);
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
    for_each_mass(nodes, masses, [&](Vector x, double mass) {
      Eigen::Vector3d offset = Eigen::Vector3d::Zero();
      for (int i = 0; i < nodes.dimension(); ++i) offset[i] = x[i] - moments.mean[i];
      covariance.noalias() += (mass * offset) * offset.transpose();
    });
    covariance /= moments.mass;
    for (int i = 0; i < most_dimensions; ++i) {
      if (nodes.is_grid() && i < nodes.dimension()) covariance(i, i) += std::pow(nodes.spacing()[i], 2) / 12;
      covariance(i, i) = covariance(i, i) > 0 ? covariance(i, i) * (1 + ridge) : 1;
      for (int j = 0; j < i; ++j) {
        const double noise = ridge * std::sqrt(covariance(i, i)) * std::sqrt(covariance(j, j));
        if (std::abs(covariance(i, j)) < noise) covariance(i, j) = 0;
      }
    }
    upper_ = covariance.llt().matrixU();
  }

  // Between a plane's normal and its normal in the whitened frame. Unused coordinates are 0.
  Eigen::Vector3d whitened(const Eigen::Vector3d& normal) const { return upper_ * normal; }
  Eigen::Vector3d original(const Eigen::Vector3d& normal) const {
    return upper_.triangularView<Eigen::Upper>().solve(normal);
  }

  Eigen::Vector3d whitened_offset(const Eigen::Vector3d& offset) const {
    return upper_.transpose().triangularView<Eigen::Lower>().solve(offset);
  }

 private:
  // Above the rounding of a sum of 10^7 terms. It keeps a flat sample's covariance positive, and the axes of
  // a symmetric density exact.
  static constexpr double ridge = 1e-9;

  Eigen::Matrix3d upper_ = Eigen::Matrix3d::Identity();
};

}  // namespace inward
