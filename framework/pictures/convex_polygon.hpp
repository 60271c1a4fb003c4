// Convex polygons, anticlockwise. One may have shrunk to a segment, a point or nothing.
#pragma once

#include <span>
#include <vector>

#include "pictures/level_lines.hpp"
#include "pictures/ticks.hpp"

namespace inward {

// The points must be sorted by x and then by y, so that several hulls can share one sort.
std::vector<Point2> hull_of_sorted(std::span<const Point2> points);

// The part within a box.
std::vector<Point2> clipped(std::vector<Point2> polygon, Range x, Range y);

}  // namespace inward
