#include "scheme/scheme_operator.hpp"

#include <numeric>

#include "mesh/grid.hpp"
#include "runtime/memory.hpp"
#include "scheme/grid_tiles.hpp"

namespace inward {

namespace {

// A grid with fewer unknown nodes than this along an axis is not coarsened again.
constexpr double least_nodes_across = 16;
// With fewer, what the coarse solve has freed is not worth a pass over the caller's whole heap.
constexpr std::size_t least_nodes_to_trim = 1'000'000;

// A hint is 1 + the direction that gave a node its value.
int direction_of(const Hint* hints, Node node) { return hints == nullptr ? -1 : hints[node] - 1; }

void remember(Hint* hints, Node node, int direction) {
  // Writing only what has changed keeps two threads out of one cache line.
  if (hints != nullptr && direction_of(hints, node) != direction) hints[node] = direction + 1;
}

// The shortest steps of a grid, just enough that each direction has one behind it. There are none if a
// direction has no neighbour behind it.
std::vector<int> upwind_neighbours(const NodeStencil& stencil, int neighbours) {
  const int directions = stencil.layout->direction_count;
  const Masks masks{stencil.masks, whole_blocks(directions)};
  std::vector<int> order(neighbours), left(directions), chosen;
  std::iota(order.begin(), order.end(), 0);
  std::iota(left.begin(), left.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return stencil.lengths[i] < stencil.lengths[j]; });
  for (const int j : order) {
    if (std::erase_if(left, [&](int p) { return masks.is_behind(p, j); }) > 0) chosen.push_back(j);
  }
  return left.empty() ? chosen : std::vector<int>();
}

// Whether each nearest neighbour along an axis of a grid is the sample behind some direction.
bool steps_along_all_axes(const Scheme& scheme) {
  const auto* grid = dynamic_cast<const Grid*>(&scheme.mesh);
  if (grid == nullptr) return false;
  const auto behind = LayoutArrays(*scheme.stencils.at(0).layout, grid->dimension()).behind;
  const auto has = [&](std::ptrdiff_t shift) {
    return std::ranges::any_of(
        behind, [&](int j) { return j < grid->most_neighbours() && grid->shifts()[j] == shift; });
  };
  bool all = true;
  for (int axis = 0; axis < grid->dimension(); ++axis)
    all = all && has(grid->stride(axis)) && has(-grid->stride(axis));
  return all;
}

}  // namespace

SchemeOperator::SchemeOperator(Assembly& assembly, double tolerance, Journal& journal)
    : scheme_(assembly, journal),
      tolerance_(tolerance),
      locals_([this, tolerance] { return LocalSolver(scheme_, tolerance * 1e-3); }),
      blocks_([this] { return BlockSolver(scheme_); }),
      properties_(find_properties(assembly.has_trait(INWARD_STRICT), *this)) {}

Properties SchemeOperator::find_properties(bool strict_trait, const Operator& evaluator) const {
  const Assembly& assembly = scheme_.assembly;
  const Stencils& stencils = scheme_.stencils;
  const bool gaps = assembly.integral() != nullptr && assembly.integral()->terms().gapless == 0;
  const bool untested = assembly.has_trait(INWARD_NO_TEST),
             signed_rhs = assembly.has_trait(INWARD_SIGNED_RHS);
  const bool strict = strict_trait && !scheme_.rhs_vanishes && !gaps && !signed_rhs;
  Properties found{.second_order = scheme_.second_order,
                   .long_range = assembly.needs(INWARD_CHORDS) && !untested,
                   .test_raises = scheme_.test_raises,
                   .strict = strict,
                   .sourced = strict && !assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY),
                   .has_gaps = gaps && assembly.needs(INWARD_MASS),
                   .coarsens = scheme_.mesh.is_grid(),
                   .has_tiles = has_tiles(scheme_) && !signed_rhs,
                   .below_floor = signed_rhs};
  if (!scheme_.second_order) {
    // Where f varies, the root of a wide cone can be below one of its vertices.
    const bool promised = scheme_.tested && strict_trait && !(stencils.has_cones() && scheme_.rhs.varies());
    // Without the test a mixture can read a higher node. Values from above still fall to the solution if it
    // is unique, and if the front can reach each node by whole samples.
    const bool falls = !stencils.has_mixtures() || (strict && steps_along_all_axes(scheme_));
    found.causality = signed_rhs || (!scheme_.tested && !falls) ? Causality::none
                      : stencils.tests_mixtures()               ? Causality::partial
                      : promised                                ? Causality::exact
                                                                : Causality::assumed;
    return found;
  }
  const bool names_samples = assembly.needs(INWARD_ACROSS | INWARD_FRAMES | INWARD_AHEAD) ||
                             assembly.equation().plugin().equation.active_samples != nullptr;
  // With no test there are no plateaus, so it does no harm if a root is a copy.
  if (names_samples && (strict || untested || (strict_trait && roots_are_no_copies(evaluator)))) {
    // A root reads a sample behind and a chord for each bend. A chord between samples doubles them.
    const int rank = scheme_.mesh.dimension();
    found.row_width = stencils.has_mixtures() || untested ? scheme_.mesh.most_neighbours()
                      : found.long_range                  ? 5 * rank - 4
                                                          : 2 * rank - 1;
  }
  return found;
}

// Where f = 0 a root is no copy of a sample if F_h >= 0 for every t, so that only the test sets the value.
bool SchemeOperator::roots_are_no_copies(const Operator& evaluator) const {
  if (scheme_.assembly.integral() != nullptr || !scheme_.test_raises) return false;
  std::vector<Node> nodes = scheme_.mesh.unknowns();
  std::erase_if(nodes, [&](Node node) { return scheme_.rhs[scheme_.mesh.entry(node)] != 0; });
  return !comm().any(evaluator.can_exceed(nodes, max_magnitude, scheme_.floor));
}

// A front is scattered over memory.
void SchemeOperator::prefetch(Node node, const double* u) const {
  if (scheme_.second_order) return;
  scheme_.mesh.prefetch(node, u);
  if (scheme_.mesh.is_grid()) return;
  const NodeStencil& stencil = scheme_.stencils.at(node);
  for (int line = 0; stencil.lengths != nullptr && line < 3; ++line)
    __builtin_prefetch(stencil.lengths + 8 * line);
  for (int line = 0; stencil.masks != nullptr && line < 2; ++line)
    __builtin_prefetch(stencil.masks + 16 * line);
}

// Chords have one direction and no test, so T is the least root. Returns false if there is no block form.
bool SchemeOperator::solve_by_blocks(Block nodes, Values u, double limit, Hint* hints, double* out) const {
  if (u.at == nullptr || !has_blocks(scheme_)) return false;
  blocks_.local().solve(nodes, u.at, out);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (std::isnan(out[i])) {
      for_each(nodes.subspan(i, 1), u,
               [&](LocalSolver& local, std::size_t /*first*/) { out[i] = local.least_root(limit).value; });
    }
    remember(hints, nodes[i], out[i] < limit ? 0 : -1);
    out[i] = std::min(out[i], limit);
  }
  return true;
}

void SchemeOperator::update(Block nodes, Values u, const Search& search, Hint* hints, double* out) const {
  if (solve_by_blocks(nodes, u, search.limit, hints, out)) return;
  for_each(nodes, u, [&](LocalSolver& local, std::size_t i) {
    const double enough = u.at == nullptr ? -HUGE_VAL : u.at[nodes[i]] + search.settled;
    const auto [value, p] =
        local.solve(local.test(!search.causal), search.limit, direction_of(hints, nodes[i]), enough);
    out[i] = value;
    remember(hints, nodes[i], p);
  });
}

void SchemeOperator::least_root(Block nodes, Values u, double limit, Hint* hints, double* out) const {
  if (solve_by_blocks(nodes, u, limit, hints, out)) return;
  for_each(nodes, u, [&](LocalSolver& local, std::size_t i) {
    const auto [value, p] = local.least_root(limit, direction_of(hints, nodes[i]));
    out[i] = value;
    remember(hints, nodes[i], p);
  });
}

void SchemeOperator::bisect(Block nodes, const double* u, double scale, double width, double* out) const {
  for_each(nodes, {u},
           [&](LocalSolver& local, std::size_t i) { out[i] = local.bisect(floor(), scale, width); });
}

void SchemeOperator::residual(Block nodes, const double* u, double slack, Residual* out) const {
  for_each(nodes, {u},
           [&](LocalSolver& local, std::size_t i) { out[i] = local.residual(u[nodes[i]], slack); });
}

// Where the test is implied, a root is no lower than any neighbour behind its direction.
Operator::Boundary SchemeOperator::boundary() const {
  Boundary boundary{scheme_.cuts.boundary_layer(), scheme_.cuts.largest_value()};
  const auto* grid = dynamic_cast<const Grid*>(&scheme_.mesh);
  if (grid == nullptr || !scheme_.tested || scheme_.test_raises) return boundary;
  const std::vector<int> upwind = upwind_neighbours(scheme_.stencils.at(0), grid->most_neighbours());
  for (const int j : upwind) boundary.upwind.push_back(grid->shifts()[j]);
  std::copy_if(boundary.layer.begin(), boundary.layer.end(), std::back_inserter(boundary.exposed),
               [&](Node node) {
                 return std::any_of(upwind.begin(), upwind.end(), [&](int j) {
                   return !grid->is_inside(grid->neighbour(node, j)) || scheme_.cuts.at(node).has(j);
                 });
               });
  return boundary;
}

// With the test, a mixture may hold a node of this same level, which would never come down from above. So the
// lower bound takes each mixture as the least of its terms.
void SchemeOperator::bound(Block nodes, const double* u, Bounds* out) const {
  const bool mixed = scheme_.stencils.has_mixtures() && scheme_.tested;
  const auto find = [&](LocalSolver& local, std::size_t i) {
    const auto [low, p] = local.least_root(u[nodes[i]]);
    out[i] = {low, mixed || p < 0        ? HUGE_VAL
                   : scheme_.test_raises ? std::max(low, local.test().highest_behind(p))
                                         : low};
  };
  for_each(nodes, {u}, find, mixed ? Mixing::least : Mixing::weighted);
}

bool SchemeOperator::can_exceed(Block nodes, double level, double top) const {
  bool found = false;
  for (std::size_t i = 0; i < nodes.size() && !found; ++i) {
    for_each(nodes.subspan(i, 1), Values::constant(level), [&](LocalSolver& local, std::size_t /*first*/) {
      SiteBuilder& site = local.site();
      found = !site.all().empty() && std::ranges::min(site.select(site.all()).residuals(top)) < 0;
    });
  }
  return found;
}

void SchemeOperator::hold(Block nodes, const double* u, const double* v, Hint* hints,
                          std::optional<Held>* out) const {
  for_each(nodes, {u}, [&](LocalSolver& local, std::size_t i) {
    const Node node = nodes[i];
    const SubdifferentialTest test = local.test_on(v);
    if (!is_reached(v[node]) || test.highest_behind(direction_of(hints, node)) <= v[node])
      return out[i].reset();
    const auto [value, p] = local.solve(test, unreached, direction_of(hints, node));
    Node holder = no_node;
    if (p >= 0) {
      remember(hints, node, p);
      const int j = test.neighbour_behind(p, value);
      holder = j < 0 ? node : local.site().cuts().has(j) ? no_node : scheme_.mesh.neighbour(node, j);
    }
    out[i] = {value, holder};
  });
}

void SchemeOperator::linearise(Block nodes, const double* u, const double* v, const Hint* hints, double step,
                               const TakeRow& take) const {
  for_each(nodes, {u}, [&](LocalSolver& local, std::size_t i) {
    take(i, local.derivatives(direction_of(hints, nodes[i]), v[nodes[i]], step));
  });
}

std::unique_ptr<Tiles> SchemeOperator::tiles(double* u) const { return make_tiles(*this, u); }

std::optional<std::vector<double>> SchemeOperator::coarse_start(const Solve& solve, Journal& journal) const {
  const Mesh& mesh = scheme_.mesh;
  if (std::pow(comm().sum(static_cast<double>(mesh.unknown_count())), 1.0 / mesh.dimension()) <
      least_nodes_across)
    return {};
  Field solution;
  const bool worked = comm().attempt([&] {
    Journal quiet = journal.quiet();
    const Problem problem = coarsen(scheme_.assembly.problem());
    Assembly assembly(problem, scheme_.assembly, quiet);
    const SchemeOperator coarse(assembly, std::max(tolerance_, coarse_tolerance), quiet);
    std::optional<std::vector<double>> u = solve(coarse, quiet);
    if (!u) return;
    std::replace_if(u->begin(), u->end(), std::not_fn(is_reached), floor());
    solution = {std::make_shared<const Array>(
                    Array{problem.domain.array_shape(), coarse.scheme_.mesh.collect(std::move(*u))}),
                std::make_shared<const Domain>(problem.domain)};
  });
  if (!worked || !solution.is_array()) return {};
  if (mesh.size() > least_nodes_to_trim) return_free_memory();
  return scheme_.start([&](Node node) {
    double buffer[max_grid_dimension];
    return solution.at(mesh.position(node, buffer));
  });
}

}  // namespace inward
