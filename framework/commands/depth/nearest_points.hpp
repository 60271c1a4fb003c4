// The neighbours of new points among a sample's.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

// Column i holds the k points that are nearest to probe i. There must be that many.
Eigen::MatrixX<std::uint32_t> nearest_points(const Points& points, const Points& probes, Eigen::Index k);

}  // namespace inward
