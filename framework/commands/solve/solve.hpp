// `inward solve`, for a front end that brings equations of its own, or wants what a failed run leaves.
#pragma once

#include <inward/abi.h>
#include <inward/inward.hpp>

namespace inward {

// It is filled in as the run goes, and so holds what there is when the run throws.
struct SolveRecord {
  Solution solution;                // the last iterate, if the solver did not converge
  std::vector<Series> diagnostics;  // in the order of the solution's values
  std::vector<std::size_t> shape;   // of each of those
};

// `own` may be null. The option "diagnostics" implies `diagnose`.
void solve(const Options& options, const Observer& observer, const inward_library* own, bool diagnose,
           SolveRecord& record);

// S_h of the option "initial" at each node, with the other options as for a solve.
Array residual(const Options& options, const Observer& observer, const inward_library* own);

}  // namespace inward
