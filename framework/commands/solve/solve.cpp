#include "commands/solve/solve.hpp"

#include "commands/solve/checkpoints.hpp"
#include "commands/solve/diagnostics.hpp"
#include "commands/solve/distributed.hpp"
#include "commands/solve/option_tables.hpp"
#include "commands/solve/outputs.hpp"
#include "commands/solve/report.hpp"
#include "formats/output.hpp"
#include "mesh/boundary_detection.hpp"

namespace inward {

namespace {

void solve_with(Settings& settings, const inward_library* own, bool diagnose, SolveRecord& record) {
  Journal& journal = settings.journal();
  const SolverOptions options = read_solver_options(settings);
  Problem problem = read_problem(settings);
  const Outputs outputs(settings, problem);
  const std::vector<std::filesystem::path> reports = settings.paths("report"),
                                           diagnostics = settings.paths("diagnostics");
  for (const std::filesystem::path& path : diagnostics) check_diagnostics_format(path, problem.domain);
  std::vector<std::filesystem::path> files = outputs.paths();
  files.insert(files.end(), reports.begin(), reports.end());
  files.insert(files.end(), diagnostics.begin(), diagnostics.end());
  if (comm().is_root()) check_outputs(files, settings.inputs());
  Checkpoints checkpoints(settings);
  journal.lap("input");

  Catalog catalog(settings.paths("plugin-path"), journal);
  if (own != nullptr) catalog.add(*own);
  detect_boundary(problem, catalog, settings);
  check_given_solutions(problem, journal);
  const std::size_t inputs = settings.inputs().size();
  auto assembly = std::make_unique<Assembly>(problem, catalog, settings);
  // A plugin's parameter may name a file too.
  if (settings.inputs().size() > inputs && comm().is_root()) check_outputs(files, settings.inputs());

  record.shape = problem.domain.array_shape();
  const TakeDiagnostics keep = [&](std::vector<Series> arrays) { record.diagnostics = std::move(arrays); };
  const auto write_evidence = [&] {
    for (const std::filesystem::path& path : diagnostics)
      write_diagnostics(path, problem, record.diagnostics);
  };
  Outcome outcome;
  try {
    outcome = run_solver(*assembly, options, journal, diagnose || !diagnostics.empty() ? keep : nullptr,
                         &checkpoints);
  } catch (const Error& error) {
    if (error.status() != Status::interrupted && !record.diagnostics.empty()) write_evidence();
    throw;
  }
  if (!outcome.converged && settings.has("detect-boundary")) {
    journal.warn(
        "u can rise without end behind gaps in a detected boundary; raise --detect-boundary, or give the "
        "stencil a margin, as in wide:margin=0.7");
  }
  Json report = solve_report(settings, *assembly, options, outcome);
  const std::string title = assembly->equation().plugin().name();
  assembly.reset();

  Solution& solution = record.solution;
  solution.u = {record.shape, std::move(outcome.u)};
  if (outcome.converged) outputs.write(solution.u, title);
  write_evidence();
  journal.lap("output");
  solution.report = write_report(std::move(report), settings);
  if (outcome.converged) return;
  throw Error(
      not_converged(outcome, options).what() + std::string(record.diagnostics.empty() && !comm().is_mpi()
                                                               ? ", or see where it stalls with --diagnostics"
                                                               : ""),
      Status::not_converged);
}

}  // namespace

void solve(const Options& options, const Observer& observer, const inward_library* own, bool diagnose,
           SolveRecord& record) {
  Journal journal(observer);
  Settings settings(options, with_mpi_options(solve_options()), journal);
  run_on_blocks(settings, [&] { solve_with(settings, own, diagnose, record); });
}

Solution solve(const Options& options, const Observer& observer) {
  SolveRecord record;
  solve(options, observer, nullptr, false, record);
  return std::move(record.solution);
}

}  // namespace inward
