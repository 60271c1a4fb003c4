// Parts of a formula's zero set that are too small for a grid to see.
#pragma once

#include "problem/field.hpp"

namespace inward {

// Warns if `level` is 0 or less at a place where it is positive at all the nodes around. `side` is what the
// user calls such places: "inside" or "outside". It searches, and so can miss a part that is very small.
void warn_of_lost_parts(const Domain& domain, const Field& level, const char* side, Journal& journal);

}  // namespace inward
