// The zero set of a function on a grid, and the area or volume within it. Both go on to the box's edges.
#pragma once

#include <inward/flow.hpp>

#include <span>

#include "problem/domain.hpp"

namespace inward::flows {

struct Region {
  std::vector<Contour> contours;
  double size = 0;
};

// Where `values` are positive.
Region region_of(const Domain& grid, std::span<const double> values);

}  // namespace inward::flows
