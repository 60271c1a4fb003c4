// Values at scattered points of the plane, carried over to a grid so that level lines can be traced.
#pragma once

#include <inward/array.hpp>
#include <span>

#include "pictures/level_lines.hpp"

namespace inward {

// The function that is linear on each Delaunay triangle, at the nodes first + (i, j) * spacing of a square
// grid. It is NaN outside the triangles and on those that span a gap in the cloud. Points off the grid are
// left out.
Array triangulated_field(std::span<const Point2> points, std::span<const double> values, Point2 first,
                         Point2 spacing, std::size_t size);

}  // namespace inward
