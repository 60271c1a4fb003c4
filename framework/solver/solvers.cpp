#include "solver/solvers.hpp"

#include <fmt/format.h>

#include "solver/iteration.hpp"

namespace inward {

std::optional<std::vector<double>> coarse_start(const Operator& scheme, SolverOptions options,
                                                Journal& journal) {
  options.tolerance = std::max(options.tolerance, coarse_tolerance);
  options.max_sweeps = 0;
  const auto solve = [&](const Operator& coarse, Journal& quiet) {
    FixedPoint found = find_fixed_point(coarse, options, {}, quiet);
    return found.converged() ? std::optional(std::move(found.u)) : std::nullopt;
  };
  std::optional<std::vector<double>> u = scheme.coarse_start(solve, journal);
  if (!u && options.start == Start::coarse) {
    journal.warn(
        "--start coarse has no effect: the grid is too small to halve, or the scheme has no solution on half "
        "of it");
  }
  return u;
}

namespace {

bool is_due(const Stage& stage, bool converged, const Iteration& iteration) {
  return stage.after == Stage::After::success ? converged : !converged && !iteration.out_of_sweeps();
}

}  // namespace

std::span<const Solver> solvers() {
  static const Solver table[] = {tiles_solver, march_solver, sweep_solver, policy_solver, jacobi_solver};
  return table;
}

const Solver& find_solver(const std::string& name) {
  for (const Solver& solver : solvers()) {
    if (name == solver.name) return solver;
  }
  throw Error(fmt::format("there is no solver '{}'", name));
}

FixedPoint find_fixed_point(const Operator& scheme, SolverOptions options, std::vector<double> initial,
                            Journal& journal, const Checkpointing& checkpoints) {
  Progress progress = checkpoints.resumed.value_or(Progress{options.start});
  options.start = progress.start;
  std::vector<Stage> stages = plan(scheme.properties(), options);
  Iteration iteration(scheme, options, journal);
  iteration.u = std::move(initial);
  iteration.sorted = progress.sorted;
  if (checkpoints.resumed) {
    stages.at(progress.stage).start = Start::checkpoint;
  } else if (stages.front().start == Start::coarse) {
    if (std::optional<std::vector<double>> u = coarse_start(scheme, options, journal)) {
      iteration.u = std::move(*u);
      iteration.sorted = scheme.properties().second_order;
    } else {
      options.start = progress.start = Start::zero;
      stages = plan(scheme.properties(), options);
    }
  }
  iteration.between_rounds = [&] {
    if (checkpoints.save && checkpoints.is_due()) checkpoints.save(progress, iteration.u, iteration.known_to);
  };
  FixedPoint found;
  const bool was_done = progress.converged;
  for (std::size_t next = progress.stage; next < stages.size(); ++next) {
    const Stage& stage = stages[next];
    if (!found.stages.empty() && (was_done || !is_due(stage, found.converged(), iteration))) break;
    if (!found.stages.empty() && stage.start == Start::zero) {
      journal.warn(
          fmt::format("the solver '{}' did not settle, so '{}' starts again from below, which is slower",
                      found.stages.back().solver, stage.solver));
    }
    if (stage.start == Start::zero) iteration.u = scheme.start(scheme.floor());
    iteration.sorted = stage.sorted || (iteration.sorted && stage.start != Start::zero);
    iteration.resumed = stage.start == Start::checkpoint;
    iteration.limit_stage(stage.most_sweeps);
    progress = {progress.start, next, iteration.sorted};
    const bool converged = was_done || find_solver(stage.solver).run(iteration);
    found.stages.push_back({stage.solver, stage.start, iteration.sweeps() - found.sweeps, converged,
                            iteration.take_history(), iteration.take_sweeps_with_waiting()});
    found.sweeps = iteration.sweeps();
  }
  Halo(scheme.graph().links()).exchange(iteration.u.data());
  progress.converged = found.converged();
  if (checkpoints.save && !was_done) checkpoints.save(progress, iteration.u, iteration.known_to);
  found.threshold = iteration.threshold(iteration.top());
  found.u = std::move(iteration.u);
  return found;
}

}  // namespace inward
