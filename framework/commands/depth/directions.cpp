#include "commands/depth/directions.hpp"

#include <boost/random/normal_distribution.hpp>
#include <numbers>
#include <random>

namespace inward {

Eigen::MatrixXd normal_matrix(Eigen::Index rows, Eigen::Index columns, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  boost::random::normal_distribution<double> normal;
  Eigen::MatrixXd matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = normal(engine);
  return matrix;
}

Eigen::MatrixXd spread_directions(Eigen::Index dimension, Eigen::Index count) {
  if (dimension == 1) return Eigen::MatrixXd::Ones(1, 1);
  if (dimension > 2) return normal_matrix(dimension, count, 1).colwise().normalized();
  Eigen::MatrixXd directions(2, count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const double angle = std::numbers::pi * std::numbers::phi * static_cast<double>(i + 1);
    directions.col(i) << std::cos(angle), std::sin(angle);
  }
  return directions;
}

}  // namespace inward
