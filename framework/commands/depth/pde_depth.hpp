// The solution of the depth PDE on a sample, through the same plugins and solver as `inward solve`.
#pragma once

#include "commands/depth/pde_method.hpp"
#include "commands/depth/sample.hpp"

namespace inward {

struct PdeDepths {
  std::vector<double> depths;  // for each node of the sample
  std::string report;          // the solver's
};

// A probe changes no other node's depth.
PdeDepths pde_depths(const Sample& sample, const PdeMethod& method, double effort, const Observer& observer);

}  // namespace inward
