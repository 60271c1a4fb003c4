#include <fmt/format.h>

#include "commands/solve/attempt.hpp"
#include "commands/solve/option_tables.hpp"
#include "commands/solve/solve.hpp"
#include "mesh/boundary_detection.hpp"
#include "scheme/array_operator.hpp"
#include "scheme/diagnosis.hpp"
#include "solver/iteration.hpp"

namespace inward {

namespace {

Array residual_with(Settings& settings, const inward_library* own) {
  for (const char* key : {"out", "report", "diagnostics", "level-lines"}) {
    if (settings.has(key)) throw Error(fmt::format("--{} is for a solve; the residual writes no file", key));
  }
  Journal& journal = settings.journal();
  const SolverOptions options = read_solver_options(settings);
  Problem problem = read_problem(settings);
  if (!problem.initial) throw Error("the residual needs a function u");
  Catalog catalog(settings.paths("plugin-path"), journal);
  if (own != nullptr) catalog.add(*own);
  detect_boundary(problem, catalog, settings);
  Assembly assembly(problem, catalog, settings);
  const SchemeOperator plain(assembly, options.tolerance, journal);
  const Mesh& mesh = plain.scheme().mesh;

  std::vector<double> u = plain.scheme().start([&](Node node) {
    const double value = problem.initial->at(problem.domain, mesh.index(node));
    if (value == HUGE_VAL) return unreached;
    if (std::abs(value) <= max_magnitude) return value;
    throw Error(fmt::format("u is {} at {}; it must be inf, or a number of size at most {:g}", value,
                            mesh.describe(node), max_magnitude));
  });
  with_operator(plain, options.tolerance, [&](const Operator& scheme) {
    // A neighbour passes the test with the slack that it would have in a solve.
    Iteration iteration(scheme, options, journal);
    iteration.u = std::move(u);
    u = residuals(scheme, iteration.u, iteration.threshold(iteration.top()), journal);
  });
  return {problem.domain.array_shape(), mesh.collect(std::move(u))};
}

}  // namespace

Array residual(const Options& options, const Observer& observer, const inward_library* own) {
  Journal journal(observer);
  Settings settings(options, solve_options(), journal);
  Array values;
  run_command(settings, [&] { values = residual_with(settings, own); });
  return values;
}

}  // namespace inward
