// Which source or label is nearest to each node.
#pragma once

#include "commands/distance/fronts.hpp"

namespace inward::distances {

inline constexpr double no_label = -1;

// Carries the labels of `origins` along the front whose arrival time is u. A later origin replaces an
// earlier.
std::vector<double> carry_labels(const Medium& medium, const std::vector<double>& u,
                                 const std::vector<Origin>& origins);

// Numbers the connected parts of the problem's unknown region from 1, in the order of their first nodes. On a
// grid, nodes that share a corner are connected.
std::vector<Origin> connected_parts(const Medium& medium);

}  // namespace inward::distances
