// A grid's nodes by their indices. Axes beyond the grid's own have length 1. With --mpi a cell is counted
// in the whole grid, and a node in the part of it that this process holds.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "problem/domain.hpp"
#include "runtime/threads.hpp"

namespace inward::distances {

using Cell = CellBox::Cell;
using Point = std::array<double, 3>;

inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point operator+(const Point& a, const Point& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Point operator-(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }

// The first three coordinates, or fewer and then zeros.
inline Point padded(const double* coordinates, int dimension) {
  Point point{};
  std::copy_n(coordinates, std::min(dimension, 3), point.begin());
  return point;
}

struct Lattice {
  Cell shape{1, 1, 1}, strides{};
  CellBox held;
  Point first{}, spacing{1, 1, 1}, per_cell{};
  int rank = 0;                          // the number of axes with more than one node
  double finest = HUGE_VAL, widest = 0;  // of their spacings

  explicit Lattice(const Domain& grid)
      : shape(grid.partition ? grid.partition->whole().high : whole_box(grid.shape).high) {
    hold(grid.window());
    std::ranges::copy(grid.spacing, spacing.begin());
    for (int axis = 0; axis < grid.dimension; ++axis) first[axis] = grid.lower[axis] + 0.5 * spacing[axis];
    for (int axis = 0; axis < 3; ++axis) {
      per_cell[axis] = 1 / spacing[axis];
      if (shape[axis] == 1) continue;
      ++rank;
      finest = std::min(finest, spacing[axis]);
      widest = std::max(widest, spacing[axis]);
    }
  }

  void hold(const CellBox& cells) {
    held = cells;
    strides = {held.extent(1) * held.extent(2), held.extent(2), 1};
  }

  std::size_t node(const Cell& at) const {
    return (at[0] - held.low[0]) * strides[0] + (at[1] - held.low[1]) * strides[1] + at[2] - held.low[2];
  }
  Cell cell(std::size_t node) const {
    const auto index = static_cast<std::int64_t>(node);
    return {held.low[0] + index / strides[0], held.low[1] + index % strides[0] / strides[1],
            held.low[2] + index % strides[1]};
  }
  bool has(const Cell& at, int axis, int steps) const {
    return at[axis] + steps >= held.low[axis] && at[axis] + steps < held.high[axis];
  }
  Point position(const Cell& at) const {
    Point point;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = first[axis] + static_cast<double>(at[axis]) * spacing[axis];
    return point;
  }

  // The most cells that a step crosses along one axis.
  double cells_along(const Point& step) const {
    return std::max(
        {std::abs(step[0]) * per_cell[0], std::abs(step[1]) * per_cell[1], std::abs(step[2]) * per_cell[2]});
  }

  // The nearest place within the nodes' own box, in cells. One that is a node but for rounding becomes it.
  Point in_cells(const Point& point) const {
    Point at;
    for (int axis = 0; axis < 3; ++axis) {
      at[axis] =
          std::clamp((point[axis] - first[axis]) / spacing[axis], 0.0, static_cast<double>(shape[axis] - 1));
      if (std::abs(at[axis] - std::round(at[axis])) < 1e-9) at[axis] = std::round(at[axis]);
    }
    return at;
  }
  Cell nearest(const Point& point) const {
    const Point at = in_cells(point);
    return {std::lround(at[0]), std::lround(at[1]), std::lround(at[2])};
  }

  // Calls visit(node, cell) for the nodes from `low` to `high`, ends included, that the grid has.
  template <class Visit>
  void for_each_between(const Cell& low, const Cell& high, const Visit& visit) const {
    const auto from = [&](int axis) { return std::max(low[axis], held.low[axis]); };
    const auto to = [&](int axis) { return std::min(high[axis], held.high[axis] - 1); };
    for (Cell at{from(0)}; at[0] <= to(0); ++at[0]) {
      for (at[1] = from(1); at[1] <= to(1); ++at[1]) {
        for (at[2] = from(2); at[2] <= to(2); ++at[2]) visit(node(at), at);
      }
    }
  }

  template <class Visit>
  void for_each_around(const Cell& at, int reach, const Visit& visit) const {
    for_each_between({at[0] - reach, at[1] - reach, at[2] - reach},
                     {at[0] + reach, at[1] + reach, at[2] + reach}, visit);
  }

  // Calls visit(node, cell, weight) for each node that has a weight in multilinear interpolation at `point`.
  template <class Visit>
  void for_each_corner(const Point& point, const Visit& visit) const {
    const Point place = in_cells(point);
    Cell low, high;
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = static_cast<std::ptrdiff_t>(place[axis]);
      high[axis] = low[axis] + (static_cast<double>(low[axis]) < place[axis] ? 1 : 0);
    }
    for_each_between(low, high, [&](std::size_t index, const Cell& at) {
      double weight = 1;
      for (int axis = 0; axis < 3; ++axis)
        weight *= 1 - std::abs(place[axis] - static_cast<double>(at[axis]));
      visit(index, at, weight);
    });
  }

  // Calls visit(node, cell) for every node, on many threads.
  template <class Visit>
  void for_each(const Visit& visit) const {
    parallel_ranges(held.count(), 8192, [&](std::size_t begin, std::size_t end) {
      Cell at = cell(begin);
      const int last = shape[2] > 1 ? 2 : shape[1] > 1 ? 1 : 0;
      for (std::size_t index = begin; index < end; ++index) {
        visit(index, at);
        for (int axis = last; ++at[axis] == held.high[axis] && axis > 0; --axis) at[axis] = held.low[axis];
      }
    });
  }
};

}  // namespace inward::distances
