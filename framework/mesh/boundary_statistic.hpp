// Which points of a cloud are on its boundary, by the test of Calder, Park and Slepcev (2022).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace inward {

// An estimate of each point's distance to the boundary, over the radius of its neighborhood. It is near 1
// well inside, and 0 or less at the boundary. `points` has `dimension` numbers for each point.
std::vector<double> boundary_statistic(std::span<const double> points, int dimension,
                                       const std::vector<std::vector<std::uint32_t>>& neighbours);

}  // namespace inward
