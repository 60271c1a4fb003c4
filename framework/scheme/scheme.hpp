// All that a local solve reads, apart from u.
#pragma once

#include "mesh/cuts.hpp"
#include "scheme/stencils.hpp"

namespace inward {

// A field at the mesh's nodes. A constant takes no memory.
struct NodeField {
  double constant = 0;
  std::vector<double> values = {};

  double operator[](Node node) const { return values.empty() ? constant : values[node]; }
};

struct Scheme {
  // Refuses nodes that no boundary reaches. Those that walls shut in become walls, with a warning.
  Scheme(Assembly& plugins, Journal& journal);

  // u with the boundary values in place, and `inside` at the unknown nodes.
  std::vector<double> start(double inside) const;
  // The unknown nodes, in rising order.
  std::vector<Node> unknowns() const;
  // At most `count` of them, evenly spread.
  std::vector<Node> some_unknowns(std::size_t count) const;

  const Assembly& assembly;
  Mesh mesh;
  Cuts cuts;
  Stencils stencils;
  NodeField rhs;
  std::vector<NodeField> fields;
  std::size_t unknown_count = 0;
  double floor = 0;  // no solution is below it

  bool tested = false;        // the subdifferential test applies
  bool test_implied = false;  // and no root is below the values that it looks at
  bool second_order = false;  // a node depends on nodes above it
  bool strict = false;        // every root is above the least of its samples
  bool rhs_vanishes = false;
};

}  // namespace inward
