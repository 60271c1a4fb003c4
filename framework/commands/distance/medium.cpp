#include "commands/distance/medium.hpp"

#include <fmt/format.h>

#include "mesh/walls.hpp"
#include "plugin/neighbour_lists.hpp"
#include "runtime/comm.hpp"

namespace inward::distances {

namespace {

// Leaves room below max_magnitude for the corrections of f.
constexpr double most_speed = 1e30;

}  // namespace

Field field_of(std::vector<double> values, const Domain& domain) {
  return make_field({"", "", std::make_shared<const Array>(Array{domain.array_shape(), std::move(values)})},
                    domain);
}

double Medium::length(const Form& form, const double* origin, std::size_t node) const {
  const int dimension = domain().dimension;
  if (dimension <= 3) {
    Point at{};
    domain().position(node, at.data());
    return form.length(at - padded(origin, dimension));
  }
  double squared = 0;
  for (int axis = 0; axis < dimension; ++axis)
    squared += std::pow(domain().point(node)[axis] - origin[axis], 2);
  return std::sqrt(squared);
}

void set_speed(Medium& medium, const FieldSource& speed, bool everywhere) {
  Problem& problem = medium.problem;
  const Field field = make_field(speed, problem.domain);
  std::vector<double> values = field.is_constant() ? std::vector{field.constant()}
                               : field.is_array()  ? field.values()
                                                   : field.sample(problem.domain);
  double slowest = HUGE_VAL, fastest = 0;
  for (std::size_t node = 0; node < values.size(); ++node) {
    const double value = values[node];
    values[node] = 1 / std::abs(value);
    if (!everywhere && !field.is_constant() && problem.roles[node] != Role::unknown) continue;
    if (value == 0) {
      medium.has_walls = true;
    } else if (value >= 1 / most_speed && value <= most_speed) {
      slowest = std::min(slowest, value);
      fastest = std::max(fastest, value);
    } else {
      throw Error(fmt::format("--speed is {} at {}; it must be from {:g} to {:g}, or 0 for a wall",
                              std::isnan(value) ? "NaN" : fmt::to_string(value),
                              problem.domain.describe(node), 1 / most_speed, most_speed));
    }
  }
  slowest = comm().min(slowest);
  fastest = comm().max(fastest);
  medium.has_walls = comm().any(medium.has_walls);
  if (fastest == 0) throw Error("--speed is 0 at every node, so no front moves");
  medium.least_slowness = 1 / fastest;
  medium.is_uniform = slowest == fastest;
  problem.rhs = medium.is_uniform && !medium.has_walls ? Field(medium.least_slowness)
                                                       : field_of(std::move(values), problem.domain);
}

void ask_plugins(Medium& medium, Catalog& catalog, Settings& settings, bool everywhere,
                 bool with_neighbours) {
  const bool chosen = settings.has("equation");
  if (!chosen) settings.replace("equation", "eikonal");
  with_neighbours = with_neighbours && !medium.domain().is_grid();
  if (!chosen && !with_neighbours) return;
  // The plugins are made before the fronts are known, so this problem only has to pass for a bounded one.
  Problem problem = medium.problem;
  const NodeValues f = medium.slowness();
  for (std::size_t node = 0; node < problem.roles.size(); ++node) {
    const bool needed = (everywhere || is_inside(problem.roles[node])) && f[node] < HUGE_VAL;
    problem.roles[node] = needed ? Role::unknown : Role::boundary;
  }
  mark_ghosts(problem);
  problem.open_edges = problem.has_walls = false;
  const Role first = std::exchange(problem.roles.front(), Role::boundary);
  const Assembly assembly(problem, catalog, settings);
  problem.roles.front() = first;
  if (chosen) medium.metric = Metric(assembly);
  medium.is_uniform = medium.is_uniform && medium.metric.is_constant();
  if (!with_neighbours) return;
  medium.neighbours = neighbour_lists(assembly.neighborhood().choice(), problem.domain, settings.journal(),
                                      assembly.quasiconcave());
  for (std::size_t node = 0; node < problem.roles.size(); ++node)
    problem.roles[node] = f[node] < HUGE_VAL ? Role::unknown : Role::wall;
  const CloudWalls walls(problem);
  for (std::uint32_t node = 0; node < problem.roles.size(); ++node) {
    if (f[node] < HUGE_VAL) walls.drop_hidden(node, medium.neighbours[node]);
  }
}

}  // namespace inward::distances
