// When a front arrives at each node. It is infinite in walls, and where the front does not reach.
#pragma once

#include "commands/distance/medium.hpp"
#include "commands/distance/places.hpp"
#include "commands/distance/solves.hpp"

namespace inward::distances {

// A node whose source or label is known without tracing the front back.
struct Origin {
  std::size_t node;
  double label;
};

class Fronts {
 public:
  Fronts(const Medium& medium, Solves& solves, int order) : medium_(medium), solves_(solves), order_(order) {}

  // From the zero set of `level` to the nodes where that is positive. The others hold 0.
  std::vector<double> from_boundary(const Field& level, bool open_edges) const;
  // From the boundary of each positive label to its own nodes, on a grid. The others hold 0.
  std::vector<double> within_labels(const std::vector<double>& labels) const;
  // If `origins` is not null, it gets nodes whose source is known, in no order.
  std::vector<double> from_sources(const Places& sources, std::vector<Origin>* origins) const;

 private:
  const Medium& medium_;
  Solves& solves_;
  int order_;
};

}  // namespace inward::distances
