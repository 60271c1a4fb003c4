// Which neighbours are behind which of the shared directions, on a cloud in many dimensions.
#pragma once

#include "scheme/stencils.hpp"

namespace inward {

// p.(x - y) is a difference of projections, so each point is projected only once. The stencils' masks point
// into the result.
std::vector<std::uint32_t> mask_by_projection(const Mesh& mesh, const UnitVectors& vectors,
                                              std::vector<NodeStencil>& stencils);

}  // namespace inward
