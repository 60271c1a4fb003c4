// The solves of one run, and their joint report.
#pragma once

#include "commands/solve/checkpoints.hpp"
#include "commands/solve/report.hpp"

namespace inward::distances {

class Solves {
 public:
  Solves(Catalog& catalog, Settings& settings, const SolverOptions& options)
      : catalog_(catalog), settings_(settings), options_(options) {}

  // Each classifies the problem first.
  std::vector<double> solve(Problem& problem);
  // S_h of `w` at each node, and NaN where the node is not unknown.
  std::vector<double> residual(Problem& problem, const std::vector<double>& w);

  // The report of the last solve, with the sweeps and the stages of all.
  const Json& report() const { return report_; }

 private:
  Catalog& catalog_;
  Settings& settings_;
  SolverOptions options_;
  Checkpoints checkpoints_{settings_};
  Json report_;
};

}  // namespace inward::distances
