// Level lines of a 2-D grid, by marching squares.
#pragma once

#include <array>
#include <inward/array.hpp>
#include <span>
#include <vector>

namespace inward {

using Point2 = std::array<double, 2>;

struct LevelLine {
  double level = 0;
  bool closed = false;              // then the last point repeats the first
  std::vector<Point2> points = {};  // along axes 0 and 1; higher values lie to the left
};

// Node (i, j) is at first + (i, j) * spacing. Cells with a corner that is not finite are skipped.
std::vector<LevelLine> level_lines(const Array& field, Point2 first, Point2 spacing,
                                   std::span<const double> levels);

// About ten round values strictly between the two; none if they are equal.
std::vector<double> default_levels(double min, double max);

}  // namespace inward
