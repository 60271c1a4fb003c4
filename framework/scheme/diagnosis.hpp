// What a solve says of its scheme and its result, beyond u.
#pragma once

#include "scheme/scheme_operator.hpp"

namespace inward {

// A sign error in a new F_h would otherwise give a wrong u, or no end, in silence. One node shows it.
void warn_if_not_monotone(const SchemeOperator& scheme, Journal& journal);

// Throws with the cause if an unknown node has no value. Behind walls that is no fault, and it warns.
void require_reached(const Scheme& scheme, const Operator& solved, const std::vector<double>& u,
                     Journal& journal);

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

// S_h at each node. It is 0 where u is given, NaN where u is not reached, and -infinity where no direction
// passes the test.
std::vector<double> residuals(const Operator& scheme, const std::vector<double>& u, double threshold,
                              Journal& journal);

enum class SetBy { boundary, equation, test, nothing };

// These arrays, in the domain's order:
//   u          infinite where no front has arrived
//   residual   as above
//   change     T(u) - u
//   set_by     a SetBy, for T(u)
//   direction_x, direction_y, ...   the unit vector that gives T(u), or 0 if there is none
std::vector<Series> diagnose(const Scheme& scheme, const Operator& solved, const std::vector<double>& u,
                             double threshold, Journal& journal);

}  // namespace inward
