// An equation on the user's problem, with the states that its solution has.
#pragma once

#include <map>

#include "commands/check/probe.hpp"
#include "scheme/scheme_operator.hpp"
#include "solver/plan.hpp"

namespace inward::checking {

class ProblemProbe final : public Probe {
 public:
  // Solves the problem. Throws an Error if `solve` would refuse it.
  ProblemProbe(const Exam& exam, Settings& settings);

  const SolverOptions& options() const { return options_; }
  // Why the solve failed, or nothing. The states are then those of its last iterate, or of its start.
  const std::string& failure() const { return failure_; }
  // At the nodes of the domain.
  const std::vector<double>& solution() const { return solution_; }

  const Assembly& assembly() const override { return assembly_; }
  State blank(Random& random, bool vary) const override;
  // The first draws are where f, a field, a coordinate, u or its slope is least and largest.
  Draw draw(Random& random, int index) const override;
  int draws(int usual) const override { return 4 * usual; }

 private:
  std::vector<double> masses(const State& state, std::span<const std::int32_t> directions) const override;
  void solve(const Exam& exam);
  void choose_nodes();
  State state_at(Node node, Random& random) const;
  const Star& star_at(NodeGeometry& geometry) const;

  SolverOptions options_;
  Problem problem_;
  Assembly assembly_;
  SchemeOperator operator_;
  std::string failure_;
  std::vector<double> solution_, u_;  // u is at the nodes of the mesh
  std::vector<Node> nodes_;
  mutable std::map<Node, Star> stars_;
};

}  // namespace inward::checking
