// What the solvers share: the iterate, the rule for stopping, and the budget.
#pragma once

#include "solver/local.hpp"
#include "solver/solver.hpp"

namespace inward {

// The lift of a node is how far T raises a constant there. If no node would move by more than a share of its
// lift, then by comparison u is within that share of its range of the solution, however slowly the iteration
// contracts. So changes are measured against the lift, and not against u.
class Iteration {
 public:
  Iteration(const Scheme& solved, const SolverOptions& options, Journal& log);

  // The largest change that counts as none, when the largest value of u is `top`.
  double threshold(double top) const;
  // The largest value at an unknown node that has been reached.
  double top() const;
  double lift() const { return lift_; }
  double tolerance() const { return tolerance_; }

  void count_solves(std::size_t count) { solves_ += count; }
  double sweeps() const { return static_cast<double>(solves_) / static_cast<double>(scheme.unknown_count); }
  bool exhausted() const { return sweeps() >= max_sweeps_; }
  // For iterations whose change falls geometrically to the threshold.
  void report(double change, double threshold);

  const Scheme& scheme;
  Journal& journal;
  Locals locals;
  std::vector<double> u;

 private:
  double tolerance_, most_steps_, max_sweeps_;
  double lift_ = 0, small_lift_ = 0, first_change_ = 0;
  std::size_t solves_ = 0;
};

// Each returns whether it converged.
// The paper's Algorithm 1, from u.
bool iterate_jacobi(Iteration& iteration);
// Gauss-Seidel sweeps in order of rising u, from u. `near` says that u has the solution's order already.
// It gives up after `most` sweeps in all.
bool sweep(Iteration& iteration, bool near, double most = HUGE_VAL);
// The least solution of a second-order scheme whose roots are no copies, from any u. It may give up before
// the budget ends.
bool iterate_policies(Iteration& iteration, bool near);
// The least solution of a first-order equation, in one pass from the boundary inward. It sets u itself.
bool march(Iteration& iteration);

}  // namespace inward
