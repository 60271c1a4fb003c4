#include "commands/distance/upstream.hpp"

namespace inward::distances {

namespace {

// In a metric of anisotropy 10, u can rise towards every node within fewer cells than this.
constexpr int widest_reach = 5;

bool is_clear(const Lattice& grid, const NodeValues& f, const Cell& a, const Cell& b) {
  Cell low, high;
  for (int axis = 0; axis < 3; ++axis) std::tie(low[axis], high[axis]) = std::minmax(a[axis], b[axis]);
  bool clear = true;
  grid.for_each_between(low, high,
                        [&](std::size_t node, const Cell&) { clear = clear && f[node] < HUGE_VAL; });
  return clear;
}

}  // namespace

std::optional<std::size_t> steepest_neighbour(const Medium& medium, const std::vector<double>& u,
                                              std::size_t node,
                                              const std::function<bool(std::size_t)>& is_earlier) {
  const Form metric = medium.metric.primal(node);
  std::optional<std::size_t> best;
  double steepest = -HUGE_VAL;
  const auto consider = [&](std::size_t other, double length, const auto& is_open) {
    const double slope = (u[node] - u[other]) / length;
    if (!(slope > steepest) || !is_earlier(other) || !is_open()) return;
    steepest = slope;
    best = other;
  };
  if (!medium.domain().is_grid()) {
    for (const std::uint32_t other : medium.neighbours[node])
      consider(other, medium.length(metric, medium.domain().point(node), other), [] { return true; });
    return best;
  }
  const Lattice grid(medium.domain());
  const Cell at = grid.cell(node);
  const auto search = [&](int reach, bool past_corners) {
    grid.for_each_around(at, reach, [&](std::size_t other, const Cell& there) {
      consider(other, metric.length(grid.position(there) - grid.position(at)), [&] {
        return past_corners || !medium.has_walls || is_clear(grid, medium.slowness(), at, there);
      });
    });
  };
  search(medium.metric.is_euclidean() ? 1 : widest_reach, false);
  if (!best) search(1, true);
  if (!best) search(widest_reach, false);
  return best;
}

}  // namespace inward::distances
