// Gives a cloud the boundary that its own shape shows.
#pragma once

#include "plugin/catalog.hpp"
#include "problem/problem.hpp"

namespace inward {

// Reads the options "detect-boundary" and "detect-neighbours", and does nothing without them. That share of
// the points, and any that tie with the last of them, join the boundary that the problem already has.
void detect_boundary(Problem& problem, Catalog& catalog, Settings& settings);

}  // namespace inward
