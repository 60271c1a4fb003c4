#include "commands/distance/cones.hpp"

#include <fmt/format.h>

#include "runtime/comm.hpp"

namespace inward::distances {

namespace {

// With more sources than this, a search tree is quicker than trying each.
constexpr std::size_t most_tried = 16;

// On the face between a wall's cell and a free one, a source belongs to the free one.
std::size_t nearest_free_node(const Lattice& grid, const NodeValues& f, const Point& position) {
  std::size_t found = grid.node(grid.nearest(position));
  const Point place = grid.in_cells(position);
  grid.for_each_corner(position, [&](std::size_t node, const Cell& at, double) {
    bool touches = true;
    for (int axis = 0; axis < 3; ++axis)
      touches = touches && std::abs(place[axis] - static_cast<double>(at[axis])) < 0.5 + 1e-9;
    if (touches && f[found] == HUGE_VAL) found = node;
  });
  return found;
}

// Each is found by the process that owns its place.
std::vector<Apex> find_apexes(const Medium& medium, const Places& sources) {
  const Domain& domain = medium.domain();
  const NodeValues f = medium.slowness();
  std::optional<PointSearch> points;
  if (!domain.is_grid()) points.emplace(domain.points->values, domain.dimension);
  struct Found {
    std::size_t row;
    Apex apex;
  };
  std::vector<Found> own;
  for (std::size_t row = 0; row < sources.size(); ++row) {
    const Point position = padded(sources[row], domain.dimension);
    if (!points && !domain.block().holds(Lattice(domain).nearest(position))) continue;
    const std::size_t node =
        points ? points->nearest(sources[row]).row : nearest_free_node(Lattice(domain), f, position);
    if (f[node] == HUGE_VAL) {
      throw Error(fmt::format("{} is in a wall: --speed is 0 at {}", sources.describe("source", row),
                              domain.describe(node)));
    }
    const double between = points || medium.is_uniform ? NAN : slowness_at(Lattice(domain), f, position);
    own.push_back(
        {row,
         {node, points ? Cell() : Lattice(domain).cell(node), position,
          std::isnan(between) ? f[node] : between, medium.metric.primal(node), medium.metric.dual(node)}});
  }
  std::vector<Apex> apexes(sources.size());
  for (const Found& found : comm().join(std::move(own))) apexes[found.row] = found.apex;
  return apexes;
}

}  // namespace

double slowness_at(const Lattice& grid, const NodeValues& f, const Point& position) {
  double speed = 0;
  grid.for_each_corner(position, [&](std::size_t node, const Cell&, double weight) {
    speed += f[node] < HUGE_VAL ? weight / f[node] : NAN;
  });
  return 1 / speed;
}

Cones::Cones(const Medium& medium, const Places& sources)
    : apexes(find_apexes(medium, sources)),
      r(medium.domain().count, HUGE_VAL),
      owners(sources.size() > 1 ? r.size() : 0) {
  const Domain& domain = medium.domain();
  const bool euclidean = medium.metric.is_euclidean();
  std::optional<PointSearch> search;
  if (euclidean && (sources.size() > most_tried || domain.dimension > 3))
    search.emplace(sources.coordinates, domain.dimension);
  const auto measure = [&](std::size_t node, const double* coordinates, const Point& position) {
    PointSearch::Found best{0, HUGE_VAL};
    if (search) best = search->nearest(coordinates);
    for (std::uint32_t row = 0; !search && row < apexes.size(); ++row) {
      const Point step = position - apexes[row].position;
      const double length = euclidean ? norm(step) : apexes[row].metric.length(step);
      if (length < best.distance) best = {row, length};
    }
    r[node] = best.distance;
    if (!owners.empty()) owners[node] = best.row;
  };
  if (domain.is_grid()) {
    const Lattice grid(domain);
    grid.for_each([&](std::size_t node, const Cell& at) {
      const Point position = grid.position(at);
      measure(node, position.data(), position);
    });
    // A source that misses its node by rounding alone is on it.
    for (const Apex& apex : apexes) {
      if (grid.held.holds(apex.cell) && norm(grid.position(apex.cell) - apex.position) < 1e-9 * grid.finest)
        r[grid.node(apex.cell)] = 0;
    }
    return;
  }
  parallel_ranges(domain.count, 2048, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node)
      measure(node, domain.point(node), padded(domain.point(node), domain.dimension));
  });
}

}  // namespace inward::distances
