// All that a local solve reads, apart from u.
#pragma once

#include "mesh/cuts.hpp"
#include "mesh/tolls.hpp"
#include "scheme/stencils.hpp"

namespace inward {

class Scheme {
  const std::unique_ptr<Mesh> own_mesh_;

 public:
  // Refuses nodes that no boundary reaches. Those that walls shut in become walls, with a warning.
  Scheme(Assembly& plugins, Journal& journal);

  // u with the boundary values in place, and `inside` at the unknown nodes.
  std::vector<double> start(double inside) const;
  std::vector<double> start(const std::function<double(Node)>& inside) const;

  // Puts the equation's fields at the node in `out`, and returns f there.
  double read_fields(Node node, double* out) const {
    const std::size_t entry = rhs.varies() || !fields.empty() ? mesh.entry(node) : 0;
    for (const NodeField& field : fields) *out++ = field[entry];
    return rhs[entry];
  }

  const Assembly& assembly;
  const Mesh& mesh;
  const Cuts cuts;
  const Stencils stencils;
  const NodeField rhs;
  const Tolls tolls;
  std::vector<NodeField> fields;

  const double floor;       // no solution is below it
  const bool tested;        // the subdifferential test applies
  const bool test_raises;   // and a root can be below the values that it reads
  const bool second_order;  // a node depends on nodes above it
  const bool rhs_vanishes;  // at some unknown node
};

}  // namespace inward
