// The lightest closed half-space through each point, over directions that all points share.
#pragma once

#include <atomic>
#include <span>

#include "commands/depth/points.hpp"

namespace inward {

class HalfspaceSweep {
 public:
  // `coordinates` has one point in each row. A point of weight 0 is scored and changes no other's score.
  HalfspaceSweep(const Eigen::MatrixXd& coordinates, std::span<const std::uint32_t> weights);

  // Tries each column and its opposite. The outcome does not depend on the threads.
  void try_directions(const Eigen::MatrixXd& directions);

  // The weight of {y : p.y <= p.x}, for the best p so far, and that p.
  std::uint32_t least_weight(Eigen::Index point) const { return best_[point] >> 32; }
  Eigen::VectorXd best_direction(Eigen::Index point) const;

 private:
  struct Scratch;
  void sort_into_bins(std::span<const double> heights, Scratch& scratch) const;
  void try_heights(std::span<const double> heights, std::uint32_t side, Scratch& scratch);
  void offer(std::uint32_t point, std::uint32_t weight, std::uint32_t side);

  const Eigen::MatrixXd& coordinates_;
  std::span<const std::uint32_t> weights_;
  std::uint32_t total_;
  Eigen::MatrixXd tried_;
  // The weight in the high half. In the low half is the side: 2 i for direction i, 2 i + 1 for its opposite.
  std::vector<std::atomic<std::uint64_t>> best_;
};

}  // namespace inward
