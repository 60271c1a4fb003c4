// Solves S_h = 0 for an assembly: it builds the operator, runs the plan, and judges the result.
#pragma once

#include "plugin/assembly.hpp"
#include "solver/solvers.hpp"

namespace inward {

struct Outcome {
  std::vector<double> u;  // for each node of the domain; infinite in a wall, and where no front arrives
  bool converged = false;
  std::vector<StageRecord> stages;
  double sweeps = 0;    // local solves over unknown nodes
  double residual = 0;  // the mean of |S_h|, over the nodes where it is finite
  std::size_t empty_subdifferentials = 0;
  double h = 0;                           // the paper's spatial resolution
  double angle = 0;                       // the paper's directional resolution, in radians; NaN if unknown
  double neighbours = 0, directions = 0;  // for each unknown node, on average
  double threshold = 0;                   // the largest change in u that counted as none
};

class Checkpoints;

// Takes what scheme/diagnosis.hpp says of each node.
using TakeDiagnostics = std::function<void(std::vector<Series>)>;

// Makes the assembly's integral. It warns of empty subdifferential sets, refuses nodes that no boundary
// reaches, and adds the laps "neighborhood", "stencil", "integral", "solve" and "residual" to the journal.
// If `diagnosed` is set, it is called as soon as the iteration ends, and so before any refusal of its result.
Outcome run_solver(Assembly& assembly, SolverOptions options, Journal& journal,
                   const TakeDiagnostics& diagnosed = nullptr, Checkpoints* checkpoints = nullptr);

}  // namespace inward
