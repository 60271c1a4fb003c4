#include "commands/solve/attempt.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>

#include "runtime/threads.hpp"

namespace inward {

namespace {

// A launcher may bind each process to its own cores, or leave them all free to use the whole machine.
int share_of_cores() {
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / comm().processes_on_machine();
  return std::clamp(share, 1, thread_count());
}

}  // namespace

SolverOptions read_solver_options(const Settings& settings) {
  SolverOptions options;
  std::vector<std::string> names{options.solver};
  for (const Solver& solver : solvers()) names.emplace_back(solver.name);
  options.solver = settings.choice("solver", names);
  const std::string start = settings.choice("start", {"auto", "zero", "coarse"});
  if (start != "auto") {
    if (settings.has("initial")) throw Error(fmt::format("give --initial or --start {}, not both", start));
    options.start = start == "zero" ? Start::zero : Start::coarse;
  }
  if (options.start == Start::coarse && settings.has("points"))
    throw Error("--start coarse is for grids, and cannot go with --points");
  options.tolerance = settings.number("tolerance", options.tolerance, 1e-15, 0.1);
  options.max_sweeps = settings.integer("max-sweeps", 0, 0, 1'000'000'000'000);
  return options;
}

void check_given_solutions(const Problem& problem, Journal& journal) {
  const Domain& domain = problem.domain;
  for (std::size_t node = 0; problem.initial && node < domain.count; ++node) {
    if (problem.roles[node] != Role::unknown) continue;
    if (const double value = problem.initial->at(domain, node); !(std::abs(value) <= max_magnitude)) {
      throw Error(fmt::format("--initial is {} at {}; it must be a number of size at most {:g}",
                              std::isnan(value) ? "NaN" : fmt::to_string(value), domain.describe(node),
                              max_magnitude));
    }
  }
  if (!problem.exact) return;
  std::atomic<std::size_t> undefined = 0;
  parallel_ranges(domain.count, 2048, [&](std::size_t first, std::size_t last) {
    std::size_t here = 0;
    for (std::size_t node = first; node < last; ++node)
      here += problem.roles[node] == Role::unknown && !std::isfinite(problem.exact->at(domain, node)) ? 1 : 0;
    undefined += here;
  });
  undefined = comm().count(undefined);
  if (undefined == problem.unknown_count) throw Error("--exact is NaN or infinite at every unknown node");
  if (undefined > 0) {
    journal.warn(
        fmt::format("--exact is NaN or infinite at {} of {} unknown nodes, which the errors leave out",
                    undefined.load(), problem.unknown_count));
  }
}

std::optional<Errors> exact_errors(const Problem& problem, const Outcome& outcome) {
  if (!problem.exact) return std::nullopt;
  return measure_errors(problem, outcome.u,
                        [&](std::size_t node) { return problem.exact->at(problem.domain, node); });
}

Error not_converged(const Outcome& outcome, const SolverOptions& options) {
  return Error(
      fmt::format("the solver did not converge to a tolerance of {:g} in {:.0f} sweeps, so no solution "
                  "was written; raise --max-sweeps or --tolerance",
                  options.tolerance, outcome.sweeps),
      Status::not_converged);
}

void run_command(const Settings& settings, const std::function<void()>& work) {
  try {
    const auto threads = static_cast<int>(settings.integer("threads", 0, 0, 1024));
    if (threads > 1 && threads_were_lost()) {
      settings.journal().warn(
          "this run has one thread, since its process was forked after a run on several; start processes by "
          "'spawn' or 'forkserver'");
    }
    with_threads(threads == 0 && comm().is_mpi() ? share_of_cores() : threads, work);
  } catch (const std::bad_alloc&) {
    throw Error("out of memory; use fewer nodes, neighbours or directions", Status::failed);
  } catch (const std::filesystem::filesystem_error& error) {
    throw Error(error.what());
  }
}

}  // namespace inward
