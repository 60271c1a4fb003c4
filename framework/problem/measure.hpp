// The density, in the form that integrals take: a mass for each cell of a grid, or for each of some points.
#pragma once

#include "problem/problem.hpp"

namespace inward {

struct Measure {
  std::optional<Domain> nodes;  // none if the masses sit on the problem's own nodes
  std::vector<double> masses;
  bool is_raster = false;
};

// The density is used as given. Without one it is 1 on a grid's domain, and on a cloud it is the sample
// itself.
Measure make_measure(const Problem& problem, Journal& journal);

}  // namespace inward
