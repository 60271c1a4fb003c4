#include "commands/distance/solves.hpp"

#include "commands/distance/scheme_residual.hpp"

namespace inward::distances {

std::vector<double> Solves::solve(Problem& problem) {
  classify(problem);
  Assembly assembly(problem, catalog_, settings_);
  Outcome outcome = run_solver(assembly, options_, settings_.journal(), nullptr, &checkpoints_);
  Json report = solve_report(settings_, assembly, options_, outcome);
  if (!report_.is_null()) {
    report["sweeps"] = report_["sweeps"].get<double>() + outcome.sweeps;
    if (report.contains("stages"))
      report["stages"].insert(report["stages"].begin(), report_["stages"].begin(), report_["stages"].end());
  }
  report_ = std::move(report);
  if (!outcome.converged) throw not_converged(outcome, options_);
  return std::move(outcome.u);
}

std::vector<double> Solves::residual(Problem& problem, const std::vector<double>& w) {
  classify(problem);
  Journal quiet = settings_.journal().quiet();
  Settings settings(settings_, quiet);
  Assembly assembly(problem, catalog_, settings);
  return scheme_residual(assembly, w, quiet);
}

}  // namespace inward::distances
