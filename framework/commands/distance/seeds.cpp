#include "commands/distance/seeds.hpp"

#include <numbers>
#include <tuple>

#include "problem/blocks.hpp"

namespace inward::distances {

namespace {

// A ball of R cells leaves an error of about h / (20 R^2) for the scheme to carry outward. With a fixed share
// of the nodes in it, that falls faster than h^2, and the rays cost a few percent of a solve.
constexpr double ball_share = 1.0 / 128;
// A small grid gets this many cells anyway, unless the balls would then hold over a quarter of the nodes.
constexpr double least_cells = 8;
// Across the radius, f may change by the first of these shares, and its slope by the second. The terms that
// `ray_time` leaves out are then about 1e-5 of the time.
constexpr double most_change = 0.25, most_bend = 0.1;
// A metric that varies bends rays too, and `ray_time` has no term for that.
constexpr double cells_in_varying_metric = 3;

double largest_radius(const Medium& medium, const Lattice& grid, std::size_t source_count) {
  if (!medium.metric.is_constant()) return cells_in_varying_metric * grid.finest;
  constexpr double unit_balls[] = {1, 2, std::numbers::pi, 4 * std::numbers::pi / 3};
  double cell = 1;
  for (int axis = 0; axis < 3; ++axis) cell *= grid.shape[axis] > 1 ? grid.spacing[axis] : 1;
  const double volume =
      cell * static_cast<double>(medium.domain().whole_count()) / static_cast<double>(source_count);
  const auto radius = [&](double share) {
    return std::pow(share * volume / unit_balls[grid.rank], 1.0 / std::max(grid.rank, 1));
  };
  return std::min(std::max(radius(ball_share), least_cells * grid.widest), radius(0.25));
}

// Some nodes, with f at each.
struct Patch {
  Lattice grid;
  NodeValues f;

  Point gradient(const Cell& at) const {
    const std::size_t node = grid.node(at);
    Point slope{};
    for (int axis = 0; axis < 3; ++axis) {
      const int up = grid.has(at, axis, 1) ? 1 : 0, down = grid.has(at, axis, -1) ? 1 : 0;
      if (up + down == 0) continue;
      slope[axis] = (f[node + up * grid.strides[axis]] - f[node - down * grid.strides[axis]]) /
                    ((up + down) * grid.spacing[axis]);
    }
    return slope;
  }
};

class GridRays {
 public:
  GridRays(const Medium& medium, const Apex& apex)
      : medium_(medium), grid_(medium.domain()), f_(medium.slowness()), apex_(apex) {}

  // The largest radius up to `radius` within which f is smooth, at this process's nodes.
  double smooth_radius(double radius) const {
    // Interpolation along a ray reads nodes up to a cell's diagonal beyond it.
    const double margin = std::sqrt(grid_.rank) * grid_.widest;
    for_each_within(radius + margin, [&](std::size_t node, const Cell& at, const Point& step) {
      radius = std::min(radius, std::max(norm(step) - margin, scale_of_change(node, at)));
    });
    return radius;
  }

  // The cells at which the rays to this process's nodes read f: the source's, and their midpoints'.
  CellBox cells_read(double radius) const {
    const CellBox ball = cells_within(radius).widened({1, 1, 1}).meet(grid_.held);
    if (ball.count() == 0) return ball;
    CellBox cells;
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t centre = apex_.cell[axis];
      cells.low[axis] = std::min(centre, (centre + ball.low[axis]) / 2);
      cells.high[axis] = std::max(centre, (centre + ball.high[axis]) / 2) + 1;
    }
    return cells.widened({2, 2, 2}).meet({{}, grid_.shape});
  }

  // `rays` holds those cells.
  void add_seeds(double radius, const Patch& rays, std::uint32_t source, std::vector<Seed>& seeds) const {
    if (cells_read(radius).count() == 0) return;
    Point slope = rays.gradient(apex_.cell);
    if (!std::isfinite(norm(slope))) slope = {};
    const bool beside_wall = std::isnan(slowness_at(rays.grid, rays.f, apex_.position));
    if (beside_wall) radius = 0;
    const Patch window{grid_, f_};
    for_each_within(radius, [&](std::size_t node, const Cell& at, const Point& step) {
      if (norm(step) >= radius) return;
      const Point own = window.gradient(at);
      const double gain = bending(step, (apex_.slowness + f_[node]) / 2, 0.5 * (slope + own));
      seeds.push_back({node, source, ray_time(rays, node, step, slope) - gain, makeup(step, own)});
    });
    grid_.for_each_corner(apex_.position, [&](std::size_t node, const Cell& at, double) {
      const Point step = grid_.position(at) - apex_.position;
      if (norm(step) >= radius && (at == apex_.cell || !beside_wall))
        seeds.push_back(
            {node, source, beside_wall ? length(node, step) * f_[node] : ray_time(rays, node, step, {})});
    });
  }

 private:
  CellBox cells_within(double radius) const {
    const Point reach{radius, radius, radius};
    CellBox cells{grid_.nearest(apex_.position - reach), grid_.nearest(apex_.position + reach)};
    for (std::int64_t& end : cells.high) ++end;
    return cells;
  }

  void for_each_within(double radius, const auto& visit) const {
    cells_within(radius).meet(grid_.held).for_each([&](const Cell& at) {
      visit(grid_.node(at), at, grid_.position(at) - apex_.position);
    });
  }

  // The distance over which f keeps within most_change and most_bend, going by this node's differences.
  double scale_of_change(std::size_t node, const Cell& at) const {
    const double f = f_[node];
    if (f == HUGE_VAL) return 0;
    double scale = HUGE_VAL;
    for (int axis = 0; axis < 3; ++axis) {
      if (!grid_.has(at, axis, 1)) continue;
      const double rise = f_[node + grid_.strides[axis]] - f, h = grid_.spacing[axis];
      scale = std::min(scale, h * most_change * f / std::abs(rise));
      if (!grid_.has(at, axis, -1)) continue;
      const double bend = rise + f_[node - grid_.strides[axis]] - f;
      scale = std::min(scale, h * std::sqrt(most_bend * f / std::abs(bend)));
    }
    return scale;
  }

  double length(std::size_t node, const Point& step) const {
    if (norm(step) < 1e-9 * grid_.finest) return 0;
    return (apex_.metric.length(step) + medium_.metric.primal(node).length(step)) / 2;
  }

  // By Simpson's rule along the straight ray. Beyond the outer nodes, f goes on with the gradient `slope`.
  double ray_time(const Patch& rays, std::size_t node, const Point& step, const Point& slope) const {
    const auto f = [&](const Point& x) {
      const Point place = grid_.in_cells(x);
      double value = slowness_at(rays.grid, rays.f, x);
      for (int axis = 0; axis < 3; ++axis)
        value += slope[axis] * (x[axis] - grid_.first[axis] - place[axis] * grid_.spacing[axis]);
      return value;
    };
    return length(node, step) * (f(apex_.position) + 4 * f(apex_.position + 0.5 * step) + f_[node]) / 6;
  }

  // For the arm that carries the ray on by one cell.
  double makeup(const Point& step, const Point& slope) const {
    const double cells = grid_.cells_along(step);
    const double value = -apex_.metric.length(step) * dot(step, slope) / (2 * cells * cells);
    return cells > 0.5 && std::isfinite(value) ? value : 0;
  }

  // A ray of length r gains r^3 |g|^2 / (24 f) by bending, where g is the part of grad f across it.
  // Both are taken at the middle of the ray, which cancels the term in r^4.
  double bending(const Point& step, double f, const Point& slope) const {
    const double r = apex_.metric.length(step),
                 whole = r * (medium_.metric.is_euclidean() ? norm(slope) : apex_.dual.length(slope));
    const double gain = r * (whole * whole - std::pow(dot(step, slope), 2)) / (24 * f);
    return std::isfinite(gain) ? gain : 0;
  }

  const Medium& medium_;
  Lattice grid_;
  NodeValues f_;
  const Apex& apex_;
};

std::vector<Seed> grid_seeds(const Medium& medium, const Places& sources, const Cones& cones) {
  const double largest = largest_radius(medium, Lattice(medium.domain()), sources.size());
  const PointSearch others(sources.coordinates, sources.dimension);
  std::vector<double> radii(sources.size());
  for (std::uint32_t source = 0; source < sources.size(); ++source) {
    const Apex& apex = cones.apexes[source];
    // No other source's front can be first in a ball of this share of the distance to it.
    const double fastest =
        medium.least_slowness /
        (medium.metric.is_euclidean() ? 1 : apex.metric.anisotropy_bound(sources.dimension));
    const double share = fastest / (fastest + (1 + most_change) * apex.slowness);
    const GridRays rays(medium, apex);
    const double radius = std::min(largest, share * others.nearest(sources[source], true).distance);
    radii[source] = rays.smooth_radius(radius);
  }
  comm().take_least(radii);
  CellBox read{{}, {}};
  for (std::uint32_t source = 0; source < sources.size(); ++source)
    read = read.hull(GridRays(medium, cones.apexes[source]).cells_read(radii[source]));

  Patch rays{Lattice(medium.domain()), medium.slowness()};
  std::vector<double> fetched;
  if (medium.domain().partition) {
    rays.grid.hold(read);
    if (const Field& f = medium.problem.rhs; f.is_array()) {
      fetched = fetch(medium.domain(), f.values(), read);
      rays.f = NodeValues(fetched.data());
    }
  }
  std::vector<Seed> seeds;
  for (std::uint32_t source = 0; source < sources.size(); ++source)
    GridRays(medium, cones.apexes[source]).add_seeds(radii[source], rays, source, seeds);
  return seeds;
}

std::vector<Seed> cloud_seeds(const Medium& medium, const Places& sources, const Cones& cones) {
  const NodeValues f = medium.slowness();
  std::vector<Seed> seeds;
  for (std::uint32_t source = 0; source < sources.size(); ++source) {
    const Apex& apex = cones.apexes[source];
    const auto length = [&](std::size_t node) { return medium.length(apex.metric, sources[source], node); };
    const auto add = [&](std::size_t node) {
      seeds.push_back({node, source, length(node) * (apex.slowness + f[node]) / 2});
    };
    double to_wall = HUGE_VAL;
    for (const std::uint32_t node : medium.neighbours[apex.node]) {
      if (f[node] == HUGE_VAL) to_wall = std::min(to_wall, length(node));
    }
    add(apex.node);
    for (const std::uint32_t node : medium.neighbours[apex.node]) {
      if (length(node) < to_wall && cones.nearest(node) == source) add(node);
    }
  }
  return seeds;
}

}  // namespace

std::vector<Seed> find_seeds(const Medium& medium, const Places& sources, const Cones& cones) {
  std::vector<Seed> seeds = (medium.domain().is_grid() ? grid_seeds : cloud_seeds)(medium, sources, cones);
  std::ranges::sort(seeds, {}, [](const Seed& seed) { return std::tie(seed.node, seed.time, seed.source); });
  const auto same_node = [](const Seed& a, const Seed& b) { return a.node == b.node; };
  seeds.erase(std::unique(seeds.begin(), seeds.end(), same_node), seeds.end());
  // The solver needs an unknown node.
  const NodeValues f = medium.slowness();
  const Domain& domain = medium.domain();
  const std::size_t own =
      std::ranges::count_if(seeds, [&](const Seed& seed) { return domain.owns(seed.node); });
  std::size_t free_nodes = 0;
  for (std::size_t node = 0; node < domain.count && free_nodes <= own; ++node)
    free_nodes += f[node] < HUGE_VAL && domain.owns(node) ? 1 : 0;
  if (!comm().all(free_nodes == own) || comm().count(own) <= 1) return seeds;
  const double latest = comm().max(seeds.empty() ? -HUGE_VAL : std::ranges::max(seeds, {}, &Seed::time).time);
  const auto last = std::ranges::find(seeds, latest, &Seed::time);
  const double index = last == seeds.end() ? HUGE_VAL : static_cast<double>(domain.whole_index(last->node));
  if (comm().min(index) == index) seeds.erase(last);
  return seeds;
}

}  // namespace inward::distances
