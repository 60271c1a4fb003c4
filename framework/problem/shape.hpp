// The geometry of a problem's unknown region.
#pragma once

#include "problem/problem.hpp"

namespace inward {

bool on_box_edge(const Domain& domain, std::size_t node);

// Whether some node is a wall, as the ones beyond an open edge are not.
bool has_inner_walls(const Problem& problem);

// False only on evidence: a boundary node or wall that lies between unknown nodes.
bool looks_convex(const Problem& problem);

// The coordinates of a cloud's points that have this role.
std::vector<double> points_with(const Problem& problem, Role role);

// Dimension x volume / surface, which is the radius for a ball. On a cloud it is an estimate, and 0 if there
// is no boundary or there are over three dimensions.
double thickness(const Problem& problem);

// An array with two values says only which cells are inside. This gives it a zero set halfway between nodes.
// A lone outside node, such as a point source, keeps the boundary at itself.
std::shared_ptr<const Array> level_from_array(std::shared_ptr<const Array> array);

}  // namespace inward
