// The classical depth, bounded from above by a search over directions.
#pragma once

#include <functional>
#include <span>

#include "commands/depth/points.hpp"

namespace inward {

// Above this, nearly every row of a sample is a corner of its hull. A good search would give them all 1 / n,
// while directions that ignore the data still put them in a useful order.
inline constexpr Eigen::Index most_searched_dimensions = 10;

struct HalfspaceEffort {
  Eigen::Index directions = 0;  // that all points share
  Eigen::Index turns = 0;       // great circles that each point searches by itself
};

// `effort` multiplies both counts.
HalfspaceEffort usual_effort(Eigen::Index dimension, Eigen::Index points, double effort = 1);

// For each point and then each probe, the least weight of the points in a closed half-space that holds it.
// `progress` is called on this thread with the share that is done, and may throw.
std::vector<std::uint32_t> least_halfspace_weights(const Points& points,
                                                   std::span<const std::uint32_t> weights,
                                                   const Points& probes, const HalfspaceEffort& effort,
                                                   const std::function<void(double)>& progress);

}  // namespace inward
