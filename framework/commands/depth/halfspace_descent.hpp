// Makes one point's half-space lighter by turning its normal along great circles.
#pragma once

#include <span>

#include "commands/depth/points.hpp"

namespace inward {

// `coordinates` has one point of the sample in each row. Starts from the unit vector p, and turns it towards
// each column of `turns` in order. Returns the least weight of {y : p.y <= p.x} that it meets, and stops
// early at `floor`.
std::uint32_t descend(const Eigen::Ref<const Eigen::MatrixXd>& coordinates,
                      std::span<const std::uint32_t> weights, const Eigen::VectorXd& x, Eigen::VectorXd p,
                      const Eigen::MatrixXd& turns, std::uint32_t floor);

}  // namespace inward
