// Seeded directions, in general position with respect to any table.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

// Standard normal entries, which are the same with every standard library.
Eigen::MatrixXd normal_matrix(Eigen::Index rows, Eigen::Index columns, std::uint64_t seed);

// Unit vectors, one in each column; each stands for its opposite too. In 2-D, any first few are evenly
// spread.
Eigen::MatrixXd spread_directions(Eigen::Index dimension, Eigen::Index count);

}  // namespace inward
