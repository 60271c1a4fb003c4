// The chords of the monotone step: the outermost ring that a neighborhood and a stencil make.
#pragma once

#include "commands/flow/band.hpp"
#include "plugin/instance.hpp"

namespace inward::flows {

struct Ring {
  struct Arm {
    Cell step;
    double length;
  };
  std::vector<Arm> arms;  // one of each chord
  // Two ends that are adjacent in angle. End 2 c is that of arm c, and end 2 c + 1 is opposite.
  std::vector<std::array<int, 2>> links;
  Cell reach{};
  double shortest = HUGE_VAL, longest = 0;
  // The share of a true curvature that interpolation along the links finds, as a mean over all normals.
  double response = 1;
  std::string neighborhood, stencil;  // their SPECs
};

// Unit vectors that are spread evenly over the circle or the sphere. None is along an axis.
std::vector<std::array<double, 3>> spread_normals(int count, int dimension);

// Reads the options "neighborhood" and "stencil". The default is a shell with a radius of `cells`.
Ring make_ring(const Domain& grid, double cells, Catalog& catalog, Settings& settings);

}  // namespace inward::flows
