// The straight distance r from each node to its nearest source, in the metric at that source. It has the
// singularity of the travel time, and in a uniform medium with no walls f r is the travel time.
#pragma once

#include "commands/distance/medium.hpp"
#include "commands/distance/places.hpp"

namespace inward::distances {

struct Apex {
  std::size_t node;  // the nearest one that is no wall; with --mpi, only `cell` tells
  Cell cell;         // on a grid
  Point position;    // up to three coordinates
  double slowness;
  Form metric, dual;
};

struct Cones {
  // Refuses a source in a wall.
  Cones(const Medium& medium, const Places& sources);

  std::uint32_t nearest(std::size_t node) const { return owners.empty() ? 0 : owners[node]; }

  std::vector<Apex> apexes;           // one for each source
  std::vector<double> r;              // for each node
  std::vector<std::uint32_t> owners;  // for each node, unless there is one source
};

// f between a grid's nodes, with the speed multilinear. It is NaN if a wall has a share in it.
double slowness_at(const Lattice& grid, const NodeValues& f, const Point& position);

}  // namespace inward::distances
