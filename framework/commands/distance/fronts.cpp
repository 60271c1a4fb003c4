#include "commands/distance/fronts.hpp"

#include <map>
#include <set>

#include "commands/distance/corrections.hpp"
#include "commands/distance/seeds.hpp"
#include "problem/shape.hpp"

namespace inward::distances {

namespace {

// In a uniform medium no path beats the straight ray. A time that is within the scheme's error of the ray's
// shows that nothing is in the way. That error is below the first share of a cell on a grid, and below the
// second share of a neighborhood's radius on a cloud.
constexpr double grid_error = 0.1, cloud_error = 0.03;

// As a length, for the nodes whose nearest source this is.
double error_in_sight(const Medium& medium, const Places& sources, const Cones& cones, std::size_t source) {
  const Apex& apex = cones.apexes[source];
  double reach = 0;
  if (!medium.domain().is_grid()) {
    for (const std::uint32_t node : medium.neighbours[apex.node])
      reach = std::max(reach, medium.length(apex.metric, sources[source], node));
    return cloud_error * reach;
  }
  if (!medium.has_walls) return HUGE_VAL;
  const Lattice grid(medium.domain());
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.shape[axis] > 1)
      reach = std::max(reach, grid.spacing[axis] * std::sqrt(apex.metric.rows[axis][axis]));
  }
  return grid_error * reach;
}

void take_straight_rays(const Medium& medium, const Places& sources, const Cones& cones,
                        std::vector<double>& u, std::vector<Origin>* origins) {
  std::vector<double> errors(sources.size());
  for (std::size_t source = 0; source < sources.size(); ++source)
    errors[source] = error_in_sight(medium, sources, cones, source);
  const double f = medium.least_slowness;
  for (std::size_t node = 0; node < u.size(); ++node) {
    if (!(u[node] < f * (cones.r[node] + errors[cones.nearest(node)]))) continue;
    u[node] = f * cones.r[node];
    // A wall may hide the nearest source where another's front happens to take as long.
    if (origins != nullptr && !medium.has_walls)
      origins->push_back({node, static_cast<double>(cones.nearest(node))});
  }
}

// A colour for each positive label, such that labels within two cells of each other differ. The labels of one
// colour can then share a solve.
std::map<double, int> colour_labels(const Lattice& grid, const std::vector<double>& labels) {
  std::set<std::array<double, 2>> pairs;
  grid.for_each_between({}, grid.shape, [&](std::size_t node, const Cell& at) {
    if (!(labels[node] > 0)) return;
    pairs.insert({labels[node], labels[node]});
    grid.for_each_around(at, 2, [&](std::size_t other, const Cell&) {
      if (labels[other] > 0 && labels[other] < labels[node]) pairs.insert({labels[node], labels[other]});
    });
  });
  for (const auto& pair : comm().join(std::vector(pairs.begin(), pairs.end()))) pairs.insert(pair);
  // A label's pairs come together, and end with itself.
  std::map<double, int> colours;
  std::set<int> taken;
  for (const auto& [label, other] : pairs) {
    if (other < label) {
      taken.insert(colours[other]);
      continue;
    }
    while (taken.contains(colours[label])) ++colours[label];
    taken.clear();
  }
  return colours;
}

}  // namespace

std::vector<double> Fronts::from_boundary(const Field& level, bool open_edges) const {
  Problem problem = medium_.problem;
  problem.level = level;
  problem.open_edges = open_edges;
  std::vector<double> u = solves_.solve(problem);
  if (order_ == 1) return u;
  problem.rhs = field_of(second_order(medium_, problem, std::move(u), nullptr), problem.domain);
  return solves_.solve(problem);
}

std::vector<double> Fronts::within_labels(const std::vector<double>& labels) const {
  const Domain& domain = medium_.domain();
  const std::map<double, int> colours = colour_labels(Lattice(domain), labels);
  const NodeValues f = medium_.slowness();
  std::vector<int> colour_of(domain.count, -1);
  std::set<int> free_colours;
  std::vector<double> u(domain.count);
  for (std::size_t node = 0; node < domain.count; ++node) {
    if (!(labels[node] > 0)) continue;
    colour_of[node] = colours.at(labels[node]);
    u[node] = HUGE_VAL;
    if (f[node] < HUGE_VAL) free_colours.insert(colour_of[node]);
  }
  for (const int colour : comm().join(std::vector(free_colours.begin(), free_colours.end())))
    free_colours.insert(colour);
  for (const int colour : free_colours) {
    auto mask = std::make_shared<Array>(Array{domain.array_shape(), std::vector<double>(domain.count)});
    std::ranges::transform(colour_of, mask->values.begin(), [&](int own) { return own == colour; });
    const std::vector<double> part =
        from_boundary(make_field({"", "", level_from_array(mask)}, domain), medium_.problem.open_edges);
    for (std::size_t node = 0; node < domain.count; ++node) {
      if (colour_of[node] == colour) u[node] = part[node];
    }
  }
  return u;
}

std::vector<double> Fronts::from_sources(const Places& sources, std::vector<Origin>* origins) const {
  const Domain& domain = medium_.domain();
  const Cones cones(medium_, sources);
  const std::vector<Seed> seeds = find_seeds(medium_, sources, cones);
  // Straight rays need no correction, and with a source at every other node there is nothing to correct.
  const bool corrects = domain.is_grid() && (!medium_.is_uniform || medium_.has_walls) &&
                        2 * sources.size() < domain.whole_count();
  Problem problem = medium_.problem;
  problem.open_edges = domain.is_grid();
  if (corrects) problem.rhs = field_of(without_singularity(medium_, cones, solves_), domain);
  std::vector<double> level(domain.count, 1.0), times(domain.count);
  for (const Seed& seed : seeds) {
    level[seed.node] = 0;
    times[seed.node] = seed.time + seed.makeup;
    if (origins != nullptr) origins->push_back({seed.node, static_cast<double>(seed.source)});
  }
  problem.level = field_of(std::move(level), domain);
  problem.boundary_values = field_of(std::move(times), domain);
  const auto solve = [&] {
    std::vector<double> u = solves_.solve(problem);
    for (const Seed& seed : seeds) u[seed.node] = seed.time;
    return u;
  };
  std::vector<double> u = solve();
  if (corrects && order_ == 2) {
    problem.rhs = field_of(second_order(medium_, problem, std::move(u), &cones), domain);
    u = solve();
  }
  if (medium_.is_uniform) take_straight_rays(medium_, sources, cones, u, origins);
  return u;
}

}  // namespace inward::distances
