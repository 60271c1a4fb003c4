#include <inward/inward.hpp>

#include "commands/solve/option_tables.hpp"
#include "commands/solve/outputs.hpp"
#include "commands/solve/report.hpp"
#include "formats/output.hpp"
#include "mesh/boundary_detection.hpp"

namespace inward {

namespace {

Solution solve_with(Settings& settings) {
  Journal& journal = settings.journal();
  const SolverOptions options = read_solver_options(settings);
  Problem problem = read_problem(settings);
  const Outputs outputs(settings, problem);
  const std::vector<std::filesystem::path> reports = settings.paths("report");
  std::vector<std::filesystem::path> files = outputs.paths();
  files.insert(files.end(), reports.begin(), reports.end());
  check_outputs(files, settings.inputs());
  journal.lap("input");

  Catalog catalog(settings.paths("plugin-path"), journal);
  detect_boundary(problem, catalog, settings);
  check_given_solutions(problem, journal);
  const std::size_t inputs = settings.inputs().size();
  auto assembly = std::make_unique<Assembly>(problem, catalog, settings);
  // A plugin's parameter may name a file too.
  if (settings.inputs().size() > inputs) check_outputs(files, settings.inputs());
  Outcome outcome = run_solver(*assembly, options, journal);
  if (!outcome.converged && settings.has("detect-boundary")) {
    journal.warn(
        "u can rise without end behind gaps in a detected boundary; raise --detect-boundary, or give the "
        "stencil a margin, as in wide:margin=0.7");
  }
  Json report = solve_report(settings, *assembly, options, outcome);
  const std::string title = assembly->equation().plugin().name();
  assembly.reset();

  Solution solution{{problem.domain.array_shape(), std::move(outcome.u)}, ""};
  if (outcome.converged) outputs.write(solution.u, title);
  journal.lap("output");
  finish_report(report, journal);
  solution.report = to_text(report);
  for (const std::filesystem::path& path : reports) write_whole(path, solution.report);
  if (!outcome.converged) throw not_converged(outcome, options);
  return solution;
}

}  // namespace

Solution solve(const Options& options, const Observer& observer) {
  Journal journal(observer);
  Settings settings(options, solve_options(), journal);
  Solution solution;
  run_command(settings, [&] { solution = solve_with(settings); });
  return solution;
}

}  // namespace inward
