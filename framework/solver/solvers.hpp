// The table of solvers, and the loop that runs a plan.
#pragma once

#include "solver/operator.hpp"
#include "solver/plan.hpp"

namespace inward {

class Iteration;

struct Solver {
  const char* name;
  // Why it cannot take such a scheme from such a start, or nothing.
  std::string (*refusal)(const Properties& scheme, Start start);
  // Returns whether it converged.
  bool (*run)(Iteration& iteration);
};

// Each is in the file of its name.
extern const Solver tiles_solver, march_solver, sweep_solver, policy_solver, jacobi_solver;

std::span<const Solver> solvers();
const Solver& find_solver(const std::string& name);

// For a solver that takes every problem.
inline std::string no_refusal(const Properties& /*scheme*/, Start /*start*/) { return ""; }

// The largest change that T made to u in one pass, and the sweeps of its stage until then.
struct Pass {
  double sweeps, change;
};

// A stage as it ran.
struct StageRecord {
  std::string solver;
  Start start;
  double sweeps;
  bool converged;
  std::vector<Pass> history = {};
  double sweeps_with_waiting = 0;  // as if in each round every process had been as busy as the busiest
};

struct FixedPoint {
  std::vector<double> u;
  std::vector<StageRecord> stages;
  double sweeps = 0;     // local solves over unknown nodes
  double threshold = 0;  // the largest change in u that counted as none

  bool converged() const { return stages.back().converged; }
};

// A rough fixed point on a grid with half the nodes along each axis, at the nodes of this one.
std::optional<std::vector<double>> coarse_start(const Operator& scheme, SolverOptions options,
                                                Journal& journal);

// How far a run has come. With the iterate, it is all that another run needs to go on.
struct Progress {
  Start start = Start::automatic;  // with which the plan was made
  std::size_t stage = 0;
  bool sorted = false, converged = false;
};

struct Checkpointing {
  std::optional<Progress> resumed;
  std::function<bool()> is_due;
  // An unknown node's value above `known_to` is saved as not reached.
  std::function<void(const Progress&, const std::vector<double>& u, double known_to)> save;
};

// `initial` is the start if the options say Start::initial, or if a run is resumed.
FixedPoint find_fixed_point(const Operator& scheme, SolverOptions options, std::vector<double> initial,
                            Journal& journal, const Checkpointing& checkpoints = {});

}  // namespace inward
