// Which scheme finds the PDE's depth: the user's choices, completed with those that suit a sample.
#pragma once

#include "options/settings.hpp"

namespace inward {

// For a sample with this many distinct points: the parameters of `surround` in up to four dimensions, and of
// `knn` in more.
struct UsualNeighbours {
  int k = 0, cones = 0, outline = 0;
};
UsualNeighbours usual_neighbours(std::ptrdiff_t dimension, std::ptrdiff_t points);

struct PdeMethod {
  Options options;             // for `solve`
  bool usual_equation = true;  // the slab-mass scheme, whose partners are chosen for each sample
  bool reads_density = true;
  bool names_rows = false;  // a plugin was given an array that may count the input's rows, such as a graph

  // With the partners for a sample of this many distinct points.
  Options completed(std::ptrdiff_t dimension, std::ptrdiff_t points, double effort) const;
  // Whether that replaces the rows by a kernel estimate of their density.
  bool smooths(std::ptrdiff_t dimension) const;
  bool detects_boundary() const { return options.texts().contains("detect-boundary"); }
};

// Checks the plugins that the options name, and their parameters.
PdeMethod read_pde_method(Settings& settings);

}  // namespace inward
