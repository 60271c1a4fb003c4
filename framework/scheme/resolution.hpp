// How finely a scheme samples space and directions.
#pragma once

#include "scheme/scheme.hpp"

namespace inward {

struct Resolution {
  double h = 0;      // the largest distance from an unknown node to its nearest neighbour
  double angle = 0;  // the largest angle from a unit vector to the nearest direction
  double neighbours = 0, directions = 0;  // on average
};

// The angle is exact on a grid in 2-D. Elsewhere it is the largest over a sample of nodes and unit vectors.
Resolution measure_resolution(const Scheme& scheme);

}  // namespace inward
