// Tiles for a scheme whose equation has a vector form.
#pragma once

#include "scheme/scheme_operator.hpp"

namespace inward {

// Whether the scheme can be solved by tiles, which the equation may decline.
bool has_tiles(const Scheme& scheme);

std::unique_ptr<Tiles> make_tiles(const SchemeOperator& scheme, double* u);

// Sets `out` to S_h(u) at the unknown nodes, to first order in its own size. The scheme must have no test.
void estimate_residuals_by_tiles(const SchemeOperator& scheme, double* u, double* out);

}  // namespace inward
