// Exact half-space depth in two and three dimensions, with ties, repeated rows and collinear ones.
#pragma once

#include <functional>
#include <span>

#include "commands/depth/exact_points.hpp"
#include "commands/depth/lattice.hpp"

namespace inward {

// Distinct rows, in steps of each column's lattice.
struct ExactSample {
  ExactSample(const Points& rows, std::span<const std::uint32_t> counts);

  std::vector<Lattice> lattices;
  Points steps;
  std::span<const std::uint32_t> weights;
  RoundedFrame frame;
  ExactPoints points;
  Eigen::ArrayXXd images;  // in the frame
};

// Whether the depths of the points, or of so many probes among them, take no more than a few seconds.
bool exact_depth_is_quick(Eigen::Index dimension, Eigen::Index points, Eigen::Index probes = 0);

// For each point, or each probe, the least weight of the points in a closed half-space that holds it.
// `progress` is called on this thread with the share that is done, and may throw.
std::vector<std::uint32_t> exact_weights(const ExactSample& sample,
                                         const std::function<void(double)>& progress);
std::vector<std::uint32_t> exact_weights(const ExactSample& sample, const Points& probes,
                                         const std::function<void(double)>& progress);

}  // namespace inward
