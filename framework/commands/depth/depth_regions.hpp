// In the plane: the set of all places, rows or not, whose half-space depth is at least some weight.
#pragma once

#include "commands/depth/exact_depth.hpp"
#include "pictures/level_lines.hpp"

namespace inward {

// Anticlockwise, in the input's units. It may be a segment, a point or nothing.
using Polygon = std::vector<Point2>;

Polygon depth_region(const ExactSample& sample, std::uint32_t weight);

struct TukeyMedian {
  std::uint32_t weight = 0;  // the greatest that any place has
  Polygon region;            // of those places
  Point2 centroid = {};
};

// Some place is known to have the weight `known`. The search is quickest if that is nearly the greatest.
TukeyMedian tukey_median(const ExactSample& sample, std::uint32_t known = 1);

}  // namespace inward
