#include "solver/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <inward/error.hpp>

#include "solver/solvers.hpp"

namespace inward {

namespace {

using After = Stage::After;

// With long chords, convex shapes need fewer sweeps than this, and so do without the memory of a policy.
constexpr double sweeps_before_policies = 40;

bool takes(const std::string& solver, const Properties& scheme, Start start) {
  return find_solver(solver).refusal(scheme, start).empty();
}

// The quickest solver that can take the problem.
std::string choose(const Properties& scheme, Start start) {
  for (const char* solver : {"tiles", "march", "policy"}) {
    if (takes(solver, scheme, start)) return solver;
  }
  return "sweep";
}

// A coarse start is above the solution in places, so unasked it is used only if that does no harm.
Start first_start(const std::string& solver, const Properties& scheme, Start start) {
  if (solver == "tiles" || solver == "march") return Start::none;
  if (start != Start::automatic) return start;
  const bool harmless = solver == "policy" || (solver == "sweep" && scheme.unique());
  return scheme.coarsens && scheme.second_order && harmless ? Start::coarse : Start::zero;
}

void require_taken(const Properties& scheme, const SolverOptions& options) {
  const std::string cause = find_solver(options.solver).refusal(scheme, options.start);
  if (cause.empty()) return;
  std::vector<std::string> others{"ordered"};
  for (const Solver& solver : solvers()) {
    if (takes(solver.name, scheme, options.start)) others.emplace_back(solver.name);
  }
  throw Error(fmt::format("--solver {} cannot take this problem: {}. These can: {}", options.solver, cause,
                          fmt::join(others, ", ")));
}

}  // namespace

const char* start_name(Start start) {
  constexpr const char* names[] = {"auto", "zero", "coarse", "initial", "previous", "none", "checkpoint"};
  return names[static_cast<int>(start)];
}

std::vector<Stage> plan(const Properties& scheme, const SolverOptions& options) {
  const bool asked = options.solver != "ordered";
  if (asked) require_taken(scheme, options);
  const std::string solver = asked ? options.solver : choose(scheme, options.start);
  const Start start = first_start(solver, scheme, options.start);

  if (solver == "tiles" && scheme.test_raises)
    return {{solver, start},
            {.solver = "sweep", .start = Start::previous, .after = After::failure, .sorted = true}};
  if (solver == "march" && scheme.causality != Causality::exact) {
    return {{solver, start},
            {.solver = "sweep", .start = Start::previous, .sorted = scheme.causality == Causality::partial}};
  }
  if (solver != "policy" || asked) return {{solver, start}};
  const Stage from_below{"sweep", Start::zero, After::failure};
  if (!scheme.long_range) return {{solver, start}, from_below};
  return {{"sweep", start, After::success, sweeps_before_policies},
          {solver, Start::previous, After::failure},
          from_below};
}

}  // namespace inward
