// What a solve says of its scheme and its result, beyond u.
#pragma once

#include "scheme/scheme_operator.hpp"

namespace inward {

// A sign error in a new F_h would otherwise give a wrong u, or no end, in silence. One node shows it.
void warn_if_not_monotone(const SchemeOperator& scheme, Journal& journal);

// Throws with the cause if an unknown node has no value. Behind walls that is no fault, and it warns.
void require_reached(const SchemeOperator& scheme, const std::vector<double>& u, Journal& journal);

struct ResidualSummary {
  double mean = 0;  // of |S_h|, where it is finite
  std::size_t empty_subdifferentials = 0;
  // The largest -S_h / f, and its node.
  double shortfall = 0;
  Node shortest = 0;
};

// `threshold` is the largest change in u that the solver took for none. With `only_mean`, a large problem is
// measured on an even sample of its nodes.
ResidualSummary measure_residual(const Operator& scheme, const std::vector<double>& u, double threshold,
                                 bool only_mean, Journal& journal);

}  // namespace inward
