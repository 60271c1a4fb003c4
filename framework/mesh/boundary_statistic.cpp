// With y_j the neighbours of x_i within r_i, and theta_j the number of points within r_i / 2 of y_j:
//
//   nu_i = the unit vector along the sum of (y_j - x_i) / theta_j,  which points inward,
//   T_i  = the greatest (x_i - y_j).m_ij / r_i,  with m_ij = (nu_i + nu_j) / 2, or nu_i if nu_i.nu_j <= 0.
//
// Without the division by r_i, the dense middle of a sample would have the least values.
#include "mesh/boundary_statistic.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "runtime/threads.hpp"

namespace inward {

std::vector<double> boundary_statistic(std::span<const double> points, int dimension,
                                       const std::vector<std::vector<std::uint32_t>>& neighbours) {
  const std::size_t count = neighbours.size();
  const Eigen::Map<const Eigen::MatrixXd> x(points.data(), dimension, static_cast<Eigen::Index>(count));
  const auto for_each_point = [&](const auto& body) {
    parallel_ranges(count, 16, [&](std::size_t first, std::size_t last) {
      for (std::size_t i = first; i < last; ++i) {
        if (!neighbours[i].empty()) body(i);
      }
    });
  };

  std::vector<std::vector<double>> distances(count);  // rising
  for_each_point([&](std::size_t i) {
    distances[i].reserve(neighbours[i].size());
    for (const std::uint32_t j : neighbours[i]) distances[i].push_back((x.col(j) - x.col(i)).norm());
    std::sort(distances[i].begin(), distances[i].end());
  });

  Eigen::MatrixXd nu = Eigen::MatrixXd::Zero(x.rows(), x.cols());
  for_each_point([&](std::size_t i) {
    const double radius = distances[i].back();
    for (const std::uint32_t j : neighbours[i]) {
      const auto others =
          std::upper_bound(distances[j].begin(), distances[j].end(), radius / 2) - distances[j].begin();
      nu.col(i) += (x.col(j) - x.col(i)) / static_cast<double>(others + 1);
    }
    // Neighbours that balance, as within a lattice, leave only rounding, which is no direction.
    const double length = nu.col(i).norm();
    nu.col(i) *= length > 1e-9 * radius ? 1 / length : 0;
  });

  // A point with no neighbour is on the boundary, and one with balanced neighbours is inside.
  std::vector<double> statistic(count, -1);
  for_each_point([&](std::size_t i) {
    statistic[i] = 1;
    if (nu.col(i).isZero()) return;
    double greatest = -distances[i].back();
    for (const std::uint32_t j : neighbours[i]) {
      const auto offset = x.col(i) - x.col(j);
      const double own = offset.dot(nu.col(i));
      greatest = std::max(greatest, nu.col(i).dot(nu.col(j)) > 0 ? (own + offset.dot(nu.col(j))) / 2 : own);
    }
    statistic[i] = greatest / distances[i].back();
  });
  return statistic;
}

}  // namespace inward
