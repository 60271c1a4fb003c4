// Which solvers run, in what order, and from what start.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "solver/properties.hpp"

namespace inward {

// `zero` is the operator's floor, `coarse` the solution on a coarser grid, and `initial` the user's values.
// `previous` is what the stage before left. A solver that makes its own start has `none`.
enum class Start { automatic, zero, coarse, initial, previous, none, checkpoint };

const char* start_name(Start start);

struct SolverOptions {
  std::string solver = "ordered";  // the name of one in the table, or this, which lets `plan` choose
  Start start = Start::automatic;
  double tolerance = 1e-6;      // on the estimated error of the iteration, as a share of the range of u
  std::int64_t max_sweeps = 0;  // 0: a limit that follows the size of the problem
};

struct Stage {
  // Whether it runs after a stage that has converged, or after one that has not.
  enum class After { success, failure };

  std::string solver;
  Start start;
  After after = After::success;
  double most_sweeps = HUGE_VAL;  // of all stages so far; then it gives up
  bool sorted = false;            // the previous stage leaves the nodes in the solution's order

  bool operator==(const Stage&) const = default;
};

// Throws if the solver that was asked for cannot take the problem.
std::vector<Stage> plan(const Properties& scheme, const SolverOptions& options);

}  // namespace inward
