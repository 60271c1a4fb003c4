#include "commands/solve/run_solver.hpp"

#include <fmt/format.h>

#include "commands/solve/checkpoints.hpp"
#include "scheme/accuracy.hpp"
#include "scheme/array_operator.hpp"
#include "scheme/diagnosis.hpp"

namespace inward {

namespace {

std::vector<double> initial_values(const Scheme& scheme) {
  const std::optional<Field>& initial = scheme.assembly.problem().initial;
  if (!initial) return {};
  return scheme.start([&](Node node) { return initial->at(scheme.mesh.domain(), scheme.mesh.index(node)); });
}

void warn_of_residual(const Scheme& scheme, const ResidualSummary& residual, double tolerance,
                      Journal& journal) {
  if (residual.empty_subdifferentials > 0) {
    journal.warn(
        fmt::format("the subdifferential set is empty at {} of the {} unknown nodes, up to the value where u "
                    "stops; there the test sets u, and not the equation",
                    residual.empty_subdifferentials, comm().count(scheme.mesh.unknown_count())));
  }
  // The solvers stop on the change in u. Where F_h is steep in t, that can be tiny while S_h is far below 0.
  // In a sound run -S_h / f ends at up to about 30 times the tolerance.
  if (scheme.second_order && residual.shortfall > std::clamp(100 * tolerance, 0.05, 0.5)) {
    journal.warn(
        fmt::format("u may be too low by more than --tolerance near {}: the equation is far from holding "
                    "there, yet a sweep hardly moves u, as beside a cliff. Compare a run with a much lower "
                    "--tolerance",
                    scheme.mesh.describe(residual.shortest)));
  }
}

Outcome run(const SchemeOperator& plain, const Operator& solved, SolverOptions options, Journal& journal,
            const TakeDiagnostics& diagnosed, Checkpoints* checkpoints) {
  const Scheme& scheme = plain.scheme();
  if (scheme.assembly.problem().initial) options.start = Start::initial;
  if (scheme.rhs_vanishes && options.start != Start::initial && options.start != Start::coarse) {
    journal.warn(
        "--rhs is 0 in places, where the solution is not unique; this is the least one, and --initial "
        "reaches others");
  }
  warn_if_not_monotone(plain, journal);
  std::vector<double> initial = initial_values(scheme);
  const Checkpointing saving = checkpoints != nullptr ? checkpoints->next(scheme, initial) : Checkpointing();
  FixedPoint found = find_fixed_point(solved, options, std::move(initial), journal, saving);
  if (diagnosed) diagnosed(diagnose(scheme, solved, found.u, found.threshold, journal));
  if (found.converged()) require_reached(scheme, solved, found.u, journal);
  journal.lap("solve");

  // The warnings are for values that the test has set, and for equations of second order.
  const bool only_mean = found.converged() && !scheme.second_order &&
                         (!scheme.test_raises || found.stages.back().solver == "tiles");
  const ResidualSummary residual = measure_residual(solved, found.u, found.threshold, only_mean, journal);
  if (found.converged()) warn_of_residual(scheme, residual, options.tolerance, journal);
  const Resolution resolution = measure_resolution(scheme);
  const auto coarse = [&] { return coarse_start(solved, {}, journal); };
  if (found.converged()) warn_of_inaccuracy(plain, found.u, resolution, coarse, journal);
  std::replace_if(found.u.begin(), found.u.end(), std::not_fn(is_reached), HUGE_VAL);
  Outcome outcome{scheme.mesh.collect(std::move(found.u)),
                  found.converged(),
                  found.stages,
                  found.sweeps,
                  residual.mean,
                  residual.empty_subdifferentials,
                  resolution.h,
                  resolution.angle,
                  resolution.neighbours,
                  resolution.directions,
                  found.threshold};
  journal.lap("residual");
  return outcome;
}

}  // namespace

Outcome run_solver(Assembly& assembly, SolverOptions options, Journal& journal,
                   const TakeDiagnostics& diagnosed, Checkpoints* checkpoints) {
  const SchemeOperator plain(assembly, options.tolerance, journal);
  Outcome outcome;
  with_operator(plain, options.tolerance, [&](const Operator& solved) {
    outcome = run(plain, solved, std::move(options), journal, diagnosed, checkpoints);
  });
  return outcome;
}

}  // namespace inward
