// The parts of the graph that the boundary does not reach.
#pragma once

#include "mesh/cuts.hpp"

namespace inward {

// The unknown nodes from which no chain of neighbours leads to the boundary, in rising order.
std::vector<Node> cut_off_nodes(const Mesh& mesh, const Cuts& cuts);

// How many connected parts those nodes form.
std::size_t count_parts(const Mesh& mesh, const std::vector<Node>& nodes);

}  // namespace inward
