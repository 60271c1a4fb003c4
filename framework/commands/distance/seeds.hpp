// The nodes round each source whose times come from the straight ray, and not from the scheme.
#pragma once

#include "commands/distance/cones.hpp"

namespace inward::distances {

struct Seed {
  std::size_t node;
  std::uint32_t source;
  double time;
  // An arm that ends on a boundary node takes f from its other end alone. This is the part of the trapezoidal
  // rule that it then leaves out, which the boundary value makes up for.
  double makeup = 0;
};

// In the order of the nodes, and one for each at most. On a grid they fill a ball in which the speed is
// smooth, and always the source's cell. On a cloud they are the nearest point and its neighbours.
std::vector<Seed> find_seeds(const Medium& medium, const Places& sources, const Cones& cones);

}  // namespace inward::distances
