#include "problem/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problem/shape.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Faults are marked in parallel, as roles past the real ones, so that the first is named on any thread count.
constexpr auto bad_level = Role{3}, bad_boundary_value = Role{4}, bad_rhs = Role{5};

Role role_of(const Problem& problem, std::size_t node) {
  const double level = problem.level.at(problem.domain, node);
  if (std::isnan(level)) return bad_level;
  const bool inside = level > 0;
  const double value = (inside ? problem.rhs : problem.boundary_values).at(problem.domain, node);
  if (value == HUGE_VAL) return Role::wall;
  if (inside) return value >= 0 && value <= max_magnitude ? Role::unknown : bad_rhs;
  return std::abs(value) <= max_magnitude ? Role::boundary : bad_boundary_value;
}

void refuse_faults(const Problem& problem) {
  const auto& roles = problem.roles;
  const auto fault = std::find_if(roles.begin(), roles.end(), [](Role role) { return role > Role::wall; });
  if (fault == roles.end()) return;
  const auto node = static_cast<std::size_t>(fault - roles.begin());
  const std::string where = fmt::format("at {} (the first of {} such nodes)", problem.domain.describe(node),
                                        std::count(fault, roles.end(), *fault));
  const auto spelt = [&](const Field& field) {
    const double value = field.at(problem.domain, node);
    return std::isnan(value) ? std::string("NaN") : fmt::to_string(value);
  };
  if (*fault == bad_level) throw Error(fmt::format("--domain is NaN {}; make it 0 or less outside", where));
  if (*fault == bad_rhs) {
    throw Error(
        fmt::format("--rhs is {} {}; it cannot be negative, NaN or above {:g}, except inf for an obstacle",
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
  for (std::size_t node = 0; node < domain.count; ++node) {
    // An unknown node on the edge of the box gives its entry to the nodes beyond.
    if (problem.roles[node] == Role::unknown && (problem.open_edges || !on_box_edge(domain, node))) continue;
    const double value = problem.boundary_values.at(domain, node);
    if (only && *only != value) return;
    only = value;
  }
  if (only) problem.boundary_values = Field(*only);
}

}  // namespace

void classify(Problem& problem) {
  problem.roles.resize(problem.domain.count);
  parallel_ranges(problem.domain.count, 2048, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) problem.roles[node] = role_of(problem, node);
  });
  refuse_faults(problem);
  const auto count = [&](Role role) {
    return static_cast<std::size_t>(std::count(problem.roles.begin(), problem.roles.end(), role));
  };
  problem.unknown_count = count(Role::unknown);
  problem.has_walls = count(Role::wall) > 0 || problem.open_edges;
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
  std::vector<std::uint64_t> shape = problem.domain.shape;
  for (std::uint64_t& extent : shape) extent = std::max<std::uint64_t>(2, (extent + 1) / 2);
  coarse.domain = make_grid(shape, problem.domain.lower, problem.domain.upper);
  coarse.initial.reset();
  coarse.exact.reset();
  coarse.roles = {};
  classify(coarse);
  return coarse;
}

}  // namespace inward
