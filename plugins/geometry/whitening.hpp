// The frame in which a density has the covariance of a ball. Half-space depth is affine invariant, so this is
// the frame in which to spread directions.
#pragma once

#include <inward/setup.hpp>

#include <Eigen/Cholesky>
#include <array>
#include <cmath>

namespace inward {

// Calls visit(position, mass) for each cell or point that has mass, in up to three dimensions.
template <class Visit>
void for_each_mass(const Nodes& nodes, Vector masses, Visit visit) {
  const int rank = nodes.dimension();
  Eigen::Vector3d x = Eigen::Vector3d::Zero();
  std::array<std::uint64_t, 3> cell{};
  for (std::size_t row = 0; row < masses.size(); ++row) {
    if (masses[row] > 0) {
      for (int i = 0; i < rank; ++i) {
        x[i] = nodes.is_grid() ? nodes.lower()[i] + (static_cast<double>(cell[i]) + 0.5) * nodes.spacing()[i]
                               : nodes.point(row)[i];
      }
      visit(x, masses[row]);
    }
    if (!nodes.is_grid()) continue;
    for (int i = rank - 1; i >= 0 && ++cell[i] == nodes.shape()[i]; --i) cell[i] = 0;
  }
}

// With the covariance L L^T, a point x has the whitened position L^-1 x, and a normal p becomes L^T p.
// Unlike the symmetric root, Cholesky's L follows a change of units along an axis exactly.
class Whitening {
 public:
  static constexpr int most_dimensions = 3;

  Whitening() = default;

  Whitening(const Nodes& nodes, Vector masses) {
    double total = 0;
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    for_each_mass(nodes, masses, [&](const Eigen::Vector3d& x, double mass) {
      total += mass;
      mean += mass * x;
    });
    if (!(total > 0)) return;
    mean /= total;
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
    for_each_mass(nodes, masses, [&](const Eigen::Vector3d& x, double mass) {
      covariance.noalias() += (mass / total * (x - mean)) * (x - mean).transpose();
    });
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

 private:
  // Above the rounding of a sum of 10^7 terms. It keeps a flat sample's covariance positive, and the axes of
  // a symmetric density exact.
  static constexpr double ridge = 1e-9;

  Eigen::Matrix3d upper_ = Eigen::Matrix3d::Identity();
};

}  // namespace inward
