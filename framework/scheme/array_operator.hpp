// The operator that solves an assembled scheme: SchemeOperator itself, or one that asks an ArrayEquation
// about many nodes at once.
#pragma once

#include "scheme/scheme_operator.hpp"

namespace inward {

// Calls use(operator). For an ArrayEquation it does so with one thread, the caller's: the solvers then hand
// out whole blocks, and an interpreter gains nothing from more. `tolerance` is the solver's.
void with_operator(const SchemeOperator& scheme, double tolerance,
                   const std::function<void(const Operator&)>& use);

}  // namespace inward
