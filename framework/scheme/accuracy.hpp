// Warns of a solution whose error comes from the choice of neighborhood and stencil.
#pragma once

#include "scheme/resolution.hpp"
#include "scheme/scheme_operator.hpp"

namespace inward {

// The same scheme's solution on a grid with half the nodes along each axis, at the nodes of this one.
using CoarseSolution = std::function<std::optional<std::vector<double>>()>;

// It gives at most one warning. `coarse` is called only if partners other than the equation's first have arms
// that are long for the domain.
void warn_of_inaccuracy(const SchemeOperator& scheme, const std::vector<double>& u,
                        const Resolution& resolution, const CoarseSolution& coarse, Journal& journal);

}  // namespace inward
