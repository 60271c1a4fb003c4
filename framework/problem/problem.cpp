#include "problem/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "problem/blocks.hpp"
#include "problem/shape.hpp"
#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Faults are marked in parallel, as roles past the real ones, so that the first is named on any thread count.
constexpr auto bad_level = Role{5}, bad_boundary_value = Role{6}, bad_rhs = Role{7};
// This one is a fault only for some equations.
constexpr auto negative_rhs = Role{4};

Role role_of(double level, double rhs, double boundary_value) {
  if (std::isnan(level)) return bad_level;
  const bool inside = level > 0;
  const double value = inside ? rhs : boundary_value;
  if (value == HUGE_VAL) return Role::wall;
  if (inside) return !(std::abs(value) <= max_magnitude) ? bad_rhs : value < 0 ? negative_rhs : Role::unknown;
  return std::abs(value) <= max_magnitude ? Role::boundary : bad_boundary_value;
}

// Most runs of nodes are all inside, or all outside.
void find_roles(Problem& problem, std::size_t first, std::size_t last) {
  constexpr std::size_t run = 256;
  double rooms[3][run];
  for (; first < last; first += run) {
    const std::size_t count = std::min(run, last - first);
    const auto values_of = [&](const Field& field, int room) {
      return std::span(field.at(problem.domain, first, count, rooms[room]), count);
    };
    Role* roles = &problem.roles[first];
    const std::span<const double> level = values_of(problem.level, 0);
    if (all_within(level, -DBL_MAX, 0) &&
        all_within(values_of(problem.boundary_values, 2), -max_magnitude, max_magnitude)) {
      std::fill_n(roles, count, Role::boundary);
      continue;
    }
    const std::span<const double> rhs = values_of(problem.rhs, 1);
    if (all_within(level, DBL_MIN, DBL_MAX) && all_within(rhs, 0, max_magnitude)) {
      std::fill_n(roles, count, Role::unknown);
      continue;
    }
    const std::span<const double> boundary_values = values_of(problem.boundary_values, 2);
    for (std::size_t i = 0; i < count; ++i) roles[i] = role_of(level[i], rhs[i], boundary_values[i]);
  }
}

void refuse_faults(Problem& problem) {
  auto& roles = problem.roles;
  Role worst = Role::boundary;
  for (const Role role : roles) worst = std::max(worst, role);
  if (comm().all(worst <= Role::ghost)) return;
  if (const auto first = std::ranges::find(roles, negative_rhs); first != roles.end())
    problem.negative_rhs = first - roles.begin();
  std::ranges::replace(roles, negative_rhs, Role::unknown);
  if (comm().all(worst <= negative_rhs)) return;
  const auto fault = std::ranges::find_if(roles, [](Role role) { return role > Role::ghost; });
  const auto node = static_cast<std::size_t>(fault - roles.begin());
  const double index =
      fault == roles.end() ? HUGE_VAL : static_cast<double>(problem.domain.whole_index(node));
  const bool has_first = comm().min(index) == index;
  const auto kind = static_cast<Role>(comm().max(has_first ? static_cast<int>(*fault) : 0));
  const std::size_t count = comm().count(std::count(fault, roles.end(), kind));
  if (!has_first) return;
  const std::string where =
      fmt::format("at {} (the first of {} such nodes)", problem.domain.describe(node), count);
  const auto spelt = [&](const Field& field) {
    const double value = field.at(problem.domain, node);
    return std::isnan(value) ? std::string("NaN") : fmt::to_string(value);
  };
  if (*fault == bad_level) throw Error(fmt::format("--domain is NaN {}; make it 0 or less outside", where));
  if (*fault == bad_rhs) {
    throw Error(
        fmt::format("--rhs is {} {}; it must be a number of size at most {:g}, or inf for an obstacle",
                    spelt(problem.rhs), where, max_magnitude));
  }
  throw Error(fmt::format(
      "--boundary-values is {} {}; it must be a number of size at most {:g}, or inf for an obstacle",
      spelt(problem.boundary_values), where, max_magnitude));
}

// An array with one value on the whole boundary is that number, which is known between nodes too.
void simplify_boundary_values(Problem& problem) {
  if (!problem.boundary_values.is_array()) return;
  const Domain& domain = problem.domain;
  std::optional<double> only;
  bool varies = false;
  for (std::size_t node = 0; node < domain.count && !varies; ++node) {
    // An unknown node on the edge of the box gives its entry to the nodes beyond.
    if (is_inside(problem.roles[node]) && (problem.open_edges || !on_box_edge(domain, node))) continue;
    const double value = problem.boundary_values.at(domain, node);
    varies = only && *only != value;
    only = value;
  }
  if (comm().any(varies)) return;
  const std::vector<double> values = comm().join(only ? std::vector{*only} : std::vector<double>());
  if (!values.empty() && std::ranges::adjacent_find(values, std::not_equal_to()) == values.end())
    problem.boundary_values = Field(values.front());
}

}  // namespace

// A fault at such a node is its owner's to report.
void mark_ghosts(Problem& problem) {
  if (!problem.domain.partition) return;
  const CellBox window = problem.domain.window(), block = problem.domain.block();
  const auto mark = [&](const CellBox::Cell& at) {
    Role& role = problem.roles[window.index(at)];
    if (role != Role::boundary && role != Role::wall) role = Role::ghost;
  };
  for (int axis = 0; axis < problem.domain.dimension; ++axis) {
    CellBox below = window, above = window;
    below.high[axis] = block.low[axis];
    above.low[axis] = block.high[axis];
    below.for_each(mark);
    above.for_each(mark);
  }
}

void classify(Problem& problem) {
  problem.roles.resize(problem.domain.count);
  problem.negative_rhs.reset();
  parallel_ranges(problem.domain.count, 8192,
                  [&](std::size_t first, std::size_t last) { find_roles(problem, first, last); });
  mark_ghosts(problem);
  refuse_faults(problem);
  problem.unknown_count = comm().count(std::ranges::count(problem.roles, Role::unknown));
  problem.has_walls = problem.open_edges || has_inner_walls(problem);
  if (problem.unknown_count == 0) {
    throw Error(problem.has_walls
                    ? "the domain is empty: every node is an obstacle or on the boundary"
                    : "the domain is empty: --domain is positive at no node, and must be positive inside");
  }
  simplify_boundary_values(problem);
  problem.convex = looks_convex(problem);
}

Problem coarsen(const Problem& problem) {
  Problem coarse = problem;
  std::vector<std::uint64_t> shape = problem.domain.whole().shape;
  for (std::uint64_t& extent : shape) extent = std::max<std::uint64_t>(2, (extent + 1) / 2);
  coarse.domain = with_shape(problem.domain, shape);
  coarse.level = for_coarser_grid(problem.level, coarse.domain, true);
  for (Field* field : {&coarse.boundary_values, &coarse.rhs})
    *field = for_coarser_grid(*field, coarse.domain);
  if (problem.density) coarse.density = for_coarser_grid(*problem.density, coarse.domain);
  coarse.initial.reset();
  coarse.exact.reset();
  coarse.roles = {};
  classify(coarse);
  return coarse;
}

}  // namespace inward
