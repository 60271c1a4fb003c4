#include "problem/lost_parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace inward {

namespace {

using Point = std::array<double, max_grid_dimension>;

// The search costs a few milliseconds on any grid: it samples this many places, and descends from at most so
// many of their local minima.
constexpr double most_samples = 65536;
constexpr int most_descents = 256;
// A small grid needs no more samples than this along each side of a cell.
constexpr double samples_per_cell = 4;

// Whether every node within a cell of x, along each axis, is inside.
bool is_between_inner_nodes(const Domain& grid, const Field& level, const Point& x) {
  for (int corner = 0; corner < 1 << grid.dimension; ++corner) {
    std::size_t node = 0;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      const double cell =
          std::floor((x[axis] - grid.lower[axis]) / grid.spacing[axis] - 0.5) + (corner >> axis & 1);
      // Beyond the outer nodes, the place may belong to a part that lies outside the box.
      if (grid.shape[axis] > 1 && (cell < 0 || cell >= static_cast<double>(grid.shape[axis]))) return false;
      node = node * grid.shape[axis] + (grid.shape[axis] > 1 ? static_cast<std::size_t>(cell) : 0);
    }
    if (!(level.at(grid, node) > 0)) return false;
  }
  return true;
}

// A compass search from x, with steps that begin at the lattice's spacing. It returns whether it reached 0.
bool descend_to_zero(const Domain& lattice, const Field& level, Point& x) {
  double value = level.at(x.data()), rise = 0;
  constexpr int most_rounds = 100;
  double scale = 1;
  for (int round = 0; round < most_rounds && value > 0 && scale > 1e-12; ++round) {
    const Point from = x;
    for (int move = 0; move < 2 * lattice.dimension; ++move) {
      if (lattice.shape[move / 2] == 1) continue;
      Point y = x;
      y[move / 2] += (move % 2 == 0 ? scale : -scale) * lattice.spacing[move / 2];
      const double there = level.at(y.data());
      if (round == 0 && std::isfinite(there)) rise = std::max(rise, there - value);
      if (there < value) std::tie(x, value) = std::pair(y, there);
    }
    if (x == from) scale /= 2;
  }
  // A formula for a single point touches 0 and does not cross it.
  return value <= 1e-9 * rise;
}

}  // namespace

void warn_of_lost_parts(const Domain& domain, const Field& level, const char* side, Journal& journal) {
  if (!domain.is_grid() || level.is_array() || level.is_constant()) return;
  const Domain grid = domain.whole();
  const auto rank =
      static_cast<double>(std::ranges::count_if(grid.shape, [](auto extent) { return extent > 1; }));
  const double factor = std::min(
      samples_per_cell, std::pow(most_samples / static_cast<double>(grid.count), 1 / std::max(rank, 1.0)));
  std::vector<std::uint64_t> shape = grid.shape;
  for (std::uint64_t& extent : shape) {
    if (extent > 1) extent = static_cast<std::uint64_t>(std::ceil(static_cast<double>(extent) * factor));
  }
  const Domain lattice = make_grid(shape, grid.lower, grid.upper);
  const std::vector<double> values = level.sample(lattice);
  int descents = 0;
  for (std::size_t node = 0; node < lattice.count && descents < most_descents; ++node) {
    // Of a flat minimum only the edge is tried.
    bool lowest = true, flat = true;
    std::size_t stride = 1;
    for (int axis = lattice.dimension; lowest && axis-- > 0; stride *= shape[axis]) {
      for (const std::size_t other : {node - stride, node + stride}) {
        if (other >= lattice.count) continue;
        lowest = lowest && values[node] <= values[other];
        flat = flat && values[node] == values[other];
      }
    }
    if (!lowest || flat) continue;
    Point x{};
    lattice.position(node, x.data());
    descents += values[node] > 0 ? 1 : 0;
    if (!descend_to_zero(lattice, level, x) || !is_between_inner_nodes(grid, level, x)) continue;
    const std::span place(x.data(), static_cast<std::size_t>(grid.dimension));
    return journal.warn(
        fmt::format("a part {} the domain lies between nodes near ({:.4g}), and no front starts from it; "
                    "refine the grid, "
                    "or give it to 'inward distance' as --source {:.4g}",
                    side, fmt::join(place, ", "), fmt::join(place, ",")));
  }
}

}  // namespace inward
