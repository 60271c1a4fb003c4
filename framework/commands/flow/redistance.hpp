// The signed distance from a function's zero set, near that set.
#pragma once

#include <span>

#include "problem/domain.hpp"

namespace inward::flows {

// Replaces `phi` by the distance, positive where phi is, and cut off at `cap`. The box's edges are mirrors.
// Order 1 measures to the zero set of the multilinear interpolant, and no result falls as a value rises.
// Order 2 measures to that of the cubic one.
void redistance(const Domain& grid, std::span<double> phi, double cap, int order);

}  // namespace inward::flows
