#include "solver/solver.hpp"

#include <fmt/format.h>

#include <atomic>

#include "runtime/memory.hpp"
#include "scheme/resolution.hpp"
#include "solver/residual.hpp"

namespace inward {

namespace {

// A grid with fewer unknown nodes than this along an axis is not coarsened again.
constexpr double least_nodes_across = 16;
// The coarse solution differs from the fine one by more than this anyway.
constexpr double coarse_tolerance = 1e-3;
// With long chords, convex shapes need fewer sweeps than this, and so do without the memory of a policy.
constexpr double sweeps_before_policies = 40;
// With fewer, what the coarse solve has freed is not worth a pass over the caller's whole heap.
constexpr std::size_t least_nodes_to_trim = 1'000'000;

bool iterate(Iteration& iteration, const SolverOptions& options);

// The solution on a grid with half the nodes along each axis, if the plugins can work there.
std::optional<Field> coarse_solution(const Scheme& fine, SolverOptions options, Journal& journal) {
  const int dimension = fine.mesh.dimension();
  if (std::pow(static_cast<double>(fine.unknown_count), 1.0 / dimension) < least_nodes_across)
    return std::nullopt;
  options.tolerance = std::max(options.tolerance, coarse_tolerance);
  options.max_sweeps = 0;
  try {
    Journal quiet = journal.quiet();
    const Problem problem = coarsen(fine.assembly.problem());
    Assembly assembly(problem, fine.assembly, quiet);
    const Scheme scheme(assembly, quiet);
    Iteration iteration(scheme, options, quiet);
    if (!iterate(iteration, options)) return std::nullopt;
    std::replace_if(iteration.u.begin(), iteration.u.end(), std::not_fn(is_reached), fine.floor);
    const auto values = std::make_shared<const Array>(
        Array{problem.domain.array_shape(), scheme.mesh.collect(std::move(iteration.u))});
    return Field(values, std::make_shared<const Domain>(problem.domain));
  } catch (const Error& error) {
    if (error.status() == Status::interrupted) throw;
    return std::nullopt;
  }
}

template <class Value>
void start_from(Iteration& iteration, const Value& value) {
  const Mesh& mesh = iteration.scheme.mesh;
  iteration.u = iteration.scheme.start(0);
  parallel_ranges(mesh.size(), 2048, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) {
      if (mesh.role(node) == Role::unknown) iteration.u[node] = value(node);
    }
  });
}

// Whether no root is a copy of its samples. Where f = 0 that holds if F_h >= 0 for every t.
bool roots_are_no_copies(Iteration& iteration) {
  const Scheme& scheme = iteration.scheme;
  if (scheme.strict) return true;
  if (!scheme.assembly.has_trait(INWARD_STRICT) || scheme.assembly.integral() != nullptr || !scheme.tested ||
      scheme.test_implied)
    return false;
  std::atomic<bool> found = false;
  iteration.locals.for_each(scheme.mesh.size(), [&](Local& local, std::size_t node) {
    if (found || scheme.mesh.role(node) != Role::unknown || scheme.rhs[node] != 0) return;
    View& view = local.view();
    view.load_constant(node, max_magnitude);
    const int count = view.choose_all();
    const double* residuals = view.residuals(scheme.floor);
    if (std::any_of(residuals, residuals + count, [](double residual) { return residual < 0; })) found = true;
  });
  return !found;
}

// With initial values the answer is the limit from them, which need not be the least solution.
bool takes_policies(Iteration& iteration, const SolverOptions& options) {
  const Assembly& assembly = iteration.scheme.assembly;
  const bool knows_samples = assembly.needs(INWARD_ACROSS | INWARD_FRAMES) ||
                             assembly.equation().plugin().equation.active_samples != nullptr;
  return options.method == Method::ordered && !assembly.problem().initial && iteration.scheme.second_order &&
         knows_samples && roots_are_no_copies(iteration);
}

// Sets u to the initial values or the coarse solution, if there are any. Returns whether they are the latter.
bool start(Iteration& iteration, const SolverOptions& options, bool policies) {
  const Scheme& scheme = iteration.scheme;
  const Mesh& mesh = scheme.mesh;
  if (const std::optional<Field>& initial = scheme.assembly.problem().initial) {
    start_from(iteration, [&](Node node) { return initial->at(mesh.domain(), mesh.index(node)); });
    return false;
  }
  // Unasked, only where any start gives the least solution: from above, sweeps may stop on a plateau.
  const bool unique = policies || (scheme.strict && (scheme.test_implied || !scheme.tested));
  const bool pays =
      options.start == Start::automatic && options.method == Method::ordered && scheme.second_order && unique;
  if (!mesh.is_grid() || !(options.start == Start::coarse || pays)) return false;
  const std::optional<Field> coarse = coarse_solution(scheme, options, iteration.journal);
  if (!coarse && options.start == Start::coarse) {
    iteration.journal.warn(
        "--start coarse has no effect: the grid is too small to halve, or the scheme has no solution on half "
        "of it");
  }
  if (!coarse) return false;
  if (mesh.size() > least_nodes_to_trim) return_free_memory();
  start_from(iteration, [&](Node node) {
    double buffer[max_grid_dimension];
    return coarse->at(mesh.position(node, buffer));
  });
  return true;
}

bool iterate(Iteration& iteration, const SolverOptions& options) {
  const Scheme& scheme = iteration.scheme;
  const bool policies = takes_policies(iteration, options), near = start(iteration, options, policies);
  // Without the test, a mixture can make a node depend on a higher one.
  const bool causal = !scheme.second_order && (scheme.tested || !scheme.stencils.has_mixtures());
  // Across an empty slab two nodes can hold each other at any level, and marching would find the highest.
  const bool plateaus =
      scheme.assembly.needs(INWARD_MASS) && scheme.assembly.integral()->terms().gapless == 0;
  if (iteration.u.empty() && causal && !plateaus && options.method == Method::ordered) {
    if (!march(iteration)) return false;
    // A sweep confirms what the equation's traits do not promise. It also adds what may depend on a higher
    // node: straddlers in the test, and a wide cone where f varies.
    const bool straddled = scheme.stencils.has_straddlers(),
               bent = scheme.stencils.has_cones() && !scheme.rhs.values.empty();
    if (scheme.tested && scheme.assembly.has_trait(INWARD_STRICT) && !straddled && !bent) return true;
    return sweep(iteration, straddled);
  }
  if (iteration.u.empty()) iteration.u = scheme.start(scheme.floor);
  if (policies) {
    if (scheme.assembly.needs(INWARD_CHORDS) && sweep(iteration, near, sweeps_before_policies)) return true;
    if (iterate_policies(iteration, near)) return true;
    iteration.u = scheme.start(scheme.floor);
    return sweep(iteration, false);
  }
  return options.method == Method::jacobi ? iterate_jacobi(iteration)
                                          : sweep(iteration, near && scheme.second_order);
}

// A sign error in a new F_h would otherwise give a wrong u, or no end, in silence. One node shows it.
void warn_if_falling(const Scheme& scheme, Journal& journal) {
  Node node = 0;
  while (scheme.mesh.role(node) != Role::unknown) ++node;
  View view(scheme);
  view.load_constant(node, scheme.floor);
  const int count = view.choose_all();
  if (count == 0) return;
  const double* residuals = view.residuals(scheme.floor);
  const std::vector<double> before(residuals, residuals + count);
  residuals = view.residuals(scheme.floor + 1e-3 * view.some_length());
  for (int slot = 0; slot < count; ++slot) {
    if (!(residuals[slot] < before[slot] - 1e-9 * (1 + std::abs(before[slot])))) continue;
    return journal.warn(fmt::format(
        "{} is not monotone, so u may be wrong: F_h falls as t rises. It must be the left side minus "
        "the right, as in slope - f; 'inward check' gives a counterexample",
        scheme.assembly.equation().plugin().title()));
  }
}

// The iterations stop on the change in u. Where F_h is steep in t, that can be tiny while S_h is far below 0.
// In a sound run -S_h / f ends at up to about 30 times the tolerance.
void warn_if_stalled(const Iteration& iteration, const Residual& residual) {
  if (!iteration.scheme.second_order ||
      residual.shortfall <= std::clamp(100 * iteration.tolerance(), 0.05, 0.5))
    return;
  iteration.journal.warn(
      fmt::format("u may be too low by more than --tolerance near {}: the equation is far from holding "
                  "there, yet a sweep "
                  "hardly moves u, as beside a cliff. Compare a run with a much lower --tolerance",
                  iteration.scheme.mesh.describe(residual.shortest)));
}

// Behind walls it is no fault that no front arrives.
void check_reached(Iteration& iteration) {
  const Scheme& scheme = iteration.scheme;
  std::vector<Node> lost;
  for (Node node = 0; node < scheme.mesh.size(); ++node) {
    if (scheme.mesh.role(node) == Role::unknown && !is_reached(iteration.u[node])) lost.push_back(node);
  }
  if (lost.empty()) return;
  if (scheme.assembly.problem().has_walls) {
    iteration.journal.warn(fmt::format("no front reaches {} nodes, whose values are inf; one is {}",
                                       lost.size(), scheme.mesh.describe(lost[0])));
    return;
  }
  Local local(scheme, iteration.tolerance());
  for (const Node node : lost) {
    local.view().load_constant(node, scheme.floor);
    if (local.view().direction_count() > 0 && !is_reached(local.solve(unreached).value)) {
      throw local.view().fault(0, "F_h has no root: it is < 0 for every t, in this direction and the others");
    }
  }
  throw Error(
      fmt::format("the scheme has no solution at {} of the nodes, such as {}: {} gives them no direction "
                  "with only reached nodes behind it. Thicken the boundary, widen the neighborhood, or give "
                  "the stencil a margin if it takes one",
                  lost.size(), scheme.mesh.describe(lost[0]), scheme.assembly.stencil().plugin().title()));
}

}  // namespace

Outcome run_solver(Assembly& assembly, const SolverOptions& options, Journal& journal) {
  const Scheme scheme(assembly, journal);
  if (scheme.rhs_vanishes && !assembly.problem().initial && options.start != Start::coarse) {
    journal.warn(
        "--rhs is 0 in places, where the solution is not unique; this is the least one, and --initial "
        "reaches others");
  }
  warn_if_falling(scheme, journal);
  Iteration iteration(scheme, options, journal);
  Outcome outcome;
  outcome.converged = iterate(iteration, options);
  if (outcome.converged) check_reached(iteration);
  outcome.sweeps = iteration.sweeps();
  journal.lap("solve");

  const Residual residual = measure_residual(iteration);
  outcome.residual = residual.mean;
  outcome.empty_subdifferentials = residual.empty_subdifferentials;
  if (outcome.converged && residual.empty_subdifferentials > 0) {
    journal.warn(
        fmt::format("the subdifferential set is empty at {} of the {} unknown nodes, up to the value where u "
                    "stops; there the test sets u, and not the equation",
                    residual.empty_subdifferentials, scheme.unknown_count));
  }
  if (outcome.converged) warn_if_stalled(iteration, residual);
  const Resolution resolution = measure_resolution(scheme);
  outcome.h = resolution.h;
  outcome.angle = resolution.angle;
  outcome.neighbours = resolution.neighbours;
  outcome.directions = resolution.directions;
  std::replace_if(iteration.u.begin(), iteration.u.end(), std::not_fn(is_reached), HUGE_VAL);
  outcome.u = scheme.mesh.collect(std::move(iteration.u));
  journal.lap("residual");
  return outcome;
}

}  // namespace inward
