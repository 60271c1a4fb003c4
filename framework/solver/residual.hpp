// How well u solves the scheme.
#pragma once

#include "solver/iteration.hpp"

namespace inward {

// S_h(u, t, x) at the node that the view has loaded: the largest F_h over the directions that pass the
// subdifferential test, and -infinity if none does.
double scheme_value(View& view, double t);

struct Residual {
  double mean = 0;  // of |S_h|
  // The nodes that the test alone holds up: just below u(x) the set is empty, and S_h jumps there past 0.
  std::size_t empty_subdifferentials = 0;
  // The largest -S_h / f where f > 0, and its node.
  double shortfall = 0;
  Node shortest = 0;
};

Residual measure_residual(Iteration& iteration);

}  // namespace inward
