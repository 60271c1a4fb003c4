// All that a solver may know of a scheme, and so all that a plan depends on.
#pragma once

namespace inward {

// Whether the value at a node depends only on values that are no higher.
enum class Causality {
  none,
  assumed,  // it does for most first-order equations, but nothing promises it for this one
  partial,  // the roots do, and the test also reads higher nodes
  exact
};

struct Properties {
  Causality causality = Causality::none;
  bool second_order = false;  // a node depends on both sides of its level set, as in a diffusion
  bool long_range = false;    // and on nodes so far away that a few sweeps mostly converge
  bool test_raises = false;   // the subdifferential test can put T above the least root
  bool strict = false;        // every root is above the least of its samples
  bool sourced = false;       // a front can start only at the boundary
  bool has_gaps = false;      // across an empty slab of the density, two nodes hold each other at any level
  bool coarsens = false;      // there may be a coarser grid
  bool has_tiles = false;     // the operator can relax a tile of a grid
  bool below_floor = false;   // u may lie below every boundary value
  // The most nodes that a linearised root reads. It is 0 if the equation does not say which they are, or if a
  // root can be a copy of one of them.
  int row_width = 0;

  // Every start leads to the same fixed point.
  bool unique() const { return strict && !test_raises; }
};

}  // namespace inward
