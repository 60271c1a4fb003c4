// A neighborhood's answer for one node, once it is known to be valid.
#pragma once

#include "commands/check/vectors.hpp"
#include "plugin/instance.hpp"

namespace inward::checking {

struct Neighbours {
  int dimension = 0;
  std::uint32_t node = INWARD_NO_NODE;  // none on a grid
  std::vector<std::int32_t> steps;      // grids
  std::vector<std::uint32_t> rows;      // clouds
  std::vector<double> offsets;

  int count() const { return static_cast<int>(offsets.size()) / dimension; }
  inward_patch patch() const {
    return {sizeof(inward_patch),
            dimension,
            node,
            count(),
            offsets.data(),
            steps.empty() ? nullptr : steps.data()};
  }
};

// On a grid every node has the same. Throws a Counterexample.
Neighbours neighbours_of(const Instance& neighborhood, const Domain& domain, std::uint32_t node);

}  // namespace inward::checking
