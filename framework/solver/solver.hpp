// Solves S_h = 0 for an assembled scheme.
#pragma once

#include "plugin/assembly.hpp"

namespace inward {

enum class Method { ordered, jacobi };

// Where an iteration starts if the problem has no initial values. `zero` is the least boundary value, and
// `coarse` the solution on a grid with half the nodes along each axis.
enum class Start { automatic, zero, coarse };

struct SolverOptions {
  Method method = Method::ordered;
  Start start = Start::automatic;
  double tolerance = 1e-6;      // on the error of the iteration, as a share of the range of u
  std::int64_t max_sweeps = 0;  // 0: a limit that follows the size of the problem
};

struct Outcome {
  std::vector<double> u;  // for each node of the domain; infinite in a wall, and where no front arrives
  bool converged = false;
  double sweeps = 0;    // local solves over unknown nodes
  double residual = 0;  // the mean of |S_h|, over the nodes where it is finite
  std::size_t empty_subdifferentials = 0;
  double h = 0;                           // the paper's spatial resolution
  double angle = 0;                       // the paper's directional resolution, in radians; NaN if unknown
  double neighbours = 0, directions = 0;  // for each unknown node, on average
};

// Makes the assembly's integral. It warns of empty subdifferential sets, refuses nodes that no boundary
// reaches, and adds the laps "neighborhood", "stencil", "integral", "solve" and "residual" to the journal.
Outcome run_solver(Assembly& assembly, const SolverOptions& options, Journal& journal);

}  // namespace inward
