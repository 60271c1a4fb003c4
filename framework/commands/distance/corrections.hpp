// Changes to f that cancel the scheme's error on a grid. Each solve with them is still monotone.
#pragma once

#include "commands/distance/cones.hpp"
#include "commands/distance/solves.hpp"

namespace inward::distances {

// The model w = r sqrt(f(x) f(source)) has the singularity of u, and bends as u does near the source. This
// gives f times the scheme's slope of w over the true |grad w|.
std::vector<double> without_singularity(const Medium& medium, const Cones& cones, Solves& solves);

// The cells that `second_order` reads on each side of a node.
inline constexpr int second_order_reach = 8;

// Gives the f with which `solved` gave u, times the true f over |grad u| by second-order differences. Those
// are taken of u / r if there are cones, and then u is known at every node that it is finite at.
std::vector<double> second_order(const Medium& medium, const Problem& solved, std::vector<double> u,
                                 const Cones* cones);

}  // namespace inward::distances
