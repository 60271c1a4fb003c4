// The parts of a mesh that the boundary does not reach.
#pragma once

#include "mesh/cuts.hpp"

namespace inward {

// Unknown nodes from which no path of neighbours leads to the boundary are refused. If there are walls they
// become walls too, with a warning.
void close_unreachable_nodes(Mesh& mesh, const Cuts& cuts, const Assembly& assembly, Journal& journal);

// Warns of what a cloud's neighborhood does not see: the far side of a gap, or a source among near copies.
void warn_of_blind_spots(const Mesh& mesh, const Assembly& assembly, Journal& journal);

}  // namespace inward
