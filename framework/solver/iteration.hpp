// What the solvers share: the iterate, the rule for stopping, and the budget.
#pragma once

#include "runtime/threads.hpp"
#include "solver/solvers.hpp"

namespace inward {

// Calls body(block, first) on parts of `nodes`, in parallel. `first` is where the block begins in `nodes`.
template <class Body>
void for_each_block(Block nodes, const Body& body) {
  constexpr std::size_t least_block = 32, least_block_alone = 8192, most_blocks = 64;
  const std::size_t least = thread_count() > 1 ? least_block : least_block_alone;
  const auto part = [&](std::size_t first, std::size_t last) {
    body(nodes.subspan(first, last - first), first);
  };
  parallel_ranges(nodes.size(), std::max(least, nodes.size() / most_blocks), part);
}

// This process's part of a sample of about `count` unknown nodes of all processes.
std::vector<Node> sample_of_unknowns(const Graph& graph, std::size_t count);

// The lift of a node is how far T raises a constant there. If no node would move by more than a share of its
// lift, then by comparison u is within that share of its range of the solution, however slowly the iteration
// contracts. So changes are measured against the lift. One lift stands for all nodes, which makes the
// tolerance an estimate and no bound.
//
// `top`, `sweeps` and what depends on them are of all processes, which must ask together.
class Iteration {
 public:
  Iteration(const Operator& solved, const SolverOptions& options, Journal& log);

  // The largest change that counts as none, when the largest value of u is `top`.
  double threshold(double top) const;
  // The largest value at an unknown node that has been reached.
  double top() const;
  double lift() const { return median_lift_; }
  double tolerance() const { return tolerance_; }

  void count_solves(std::size_t count) { solves_ += count; }
  double sweeps() const { return comm().sum(static_cast<double>(solves_)) / unknowns_; }
  bool out_of_sweeps() const { return sweeps() >= max_sweeps_; }
  void limit_stage(double sweeps) { stage_sweeps_ = sweeps; }
  // Whether the solver must give up. It asks between rounds, so this is also where a checkpoint is saved.
  bool exhausted();
  // Since the last call: the sweeps, if in each round every process had been as busy as the busiest.
  double take_sweeps_with_waiting();
  // Shows progress, for a change that falls geometrically to the threshold.
  void report(double change, double threshold);
  // Notes the largest change of a pass, for the stage's history.
  void record(double change);
  // The passes since the last call, evenly thinned if they are many. It ends with the last one, whose change
  // is NaN for a solver that records none.
  std::vector<Pass> take_history();

  const Operator& scheme;
  const Graph& graph;
  Journal& journal;
  std::vector<double> u;
  bool sorted = false;         // u puts the nodes in about the order that the solution does
  bool resumed = false;        // u is from a checkpoint of this stage
  double known_to = HUGE_VAL;  // a checkpoint cannot use the values above it
  std::function<void()> between_rounds = [] {};

 private:
  void measure_lifts();
  void end_round();

  double unknowns_, tolerance_, most_steps_, max_sweeps_, stage_sweeps_ = HUGE_VAL;
  double median_lift_ = 0, quartile_lift_ = 0, first_change_ = 0;
  std::size_t solves_ = 0, solves_before_round_ = 0;
  double busiest_solves_ = 0;
  std::vector<Pass> history_;
  std::size_t passes_ = 0, stride_ = 1;  // every stride_-th pass stays in the history
  double stage_start_ = 0;
};

}  // namespace inward
