#include "pictures/level_lines.hpp"

#include <inward/error.hpp>
#include <map>
#include <set>

#include "pictures/ticks.hpp"

namespace inward {
namespace {

// The edge from node k to its neighbour along an axis has the number 2 k + axis.
using Edge = std::size_t;

// For each edge by which the line enters a cell, the edge by which it leaves.
std::map<Edge, Edge> crossings(const Array& field, double level) {
  const std::size_t rows = field.shape[0], columns = field.shape[1];
  const std::vector<double>& u = field.values;
  std::map<Edge, Edge> next;
  for (std::size_t i = 0; i + 1 < rows; ++i) {
    for (std::size_t j = 0; j + 1 < columns; ++j) {
      // Anticlockwise; side s runs from corner s to corner s + 1.
      const std::size_t k = i * columns + j;
      const std::array corners{u[k], u[k + columns], u[k + columns + 1], u[k + 1]};
      const auto above = [&](int corner) { return corners[corner % 4] > level; };
      const int count = above(0) + above(1) + above(2) + above(3);
      if (count == 0 || count == 4) continue;
      const double mean = corners[0] / 4 + corners[1] / 4 + corners[2] / 4 + corners[3] / 4;
      if (!std::isfinite(mean)) continue;
      const std::array<Edge, 4> sides{2 * k, 2 * (k + columns) + 1, 2 * (k + 1), 2 * k + 1};
      // At a saddle the way of the search decides: the high corners are joined if the centre is high.
      const int turn = mean > level ? 1 : 3;
      for (int side = 0; side < 4; ++side) {
        if (!above(side) || above(side + 1)) continue;
        int exit = side + turn;
        while (above(exit) || !above(exit + 1)) exit += turn;
        next[sides[side]] = sides[exit % 4];
      }
    }
  }
  return next;
}

}  // namespace

std::vector<LevelLine> level_lines(const Array& field, Point2 first, Point2 spacing,
                                   std::span<const double> levels) {
  if (field.shape.size() != 2) throw Error("level lines need a grid with two axes");
  const std::size_t columns = field.shape[1];
  std::vector<LevelLine> lines;
  for (const double level : levels) {
    const auto position = [&](Edge edge) {
      const std::size_t k = edge / 2, axis = edge % 2, row = k / columns;
      Point2 index{static_cast<double>(row), static_cast<double>(k % columns)};
      index[axis] +=
          (level - field.values[k]) / (field.values[k + (axis == 0 ? columns : 1)] - field.values[k]);
      return Point2{first[0] + index[0] * spacing[0], first[1] + index[1] * spacing[1]};
    };
    std::map<Edge, Edge> next = crossings(field, level);
    const auto follow = [&](Edge start) {
      LevelLine line{level, false, {position(start)}};
      for (auto step = next.extract(start); step; step = next.extract(step.mapped())) {
        // A line through a node meets two edges at one point.
        if (const Point2 point = position(step.mapped()); point != line.points.back())
          line.points.push_back(point);
        line.closed = step.mapped() == start;
      }
      if (line.points.size() > 1) lines.push_back(std::move(line));
    };
    std::set<Edge> loose_ends;
    for (const auto& [from, to] : next) loose_ends.insert(loose_ends.end(), from);
    for (const auto& [from, to] : next) loose_ends.erase(to);
    for (const Edge start : loose_ends) follow(start);
    while (!next.empty()) follow(next.begin()->first);
  }
  return lines;
}

std::vector<double> default_levels(double min, double max) {
  constexpr double count = 10, rounding = 1e-12;
  if (!std::isfinite(max - min) || max - min <= rounding * std::max(std::abs(min), std::abs(max))) return {};
  std::vector<double> levels = multiples({min, max}, round_step((max - min) / count));
  std::erase_if(levels, [&](double level) { return level <= min || level >= max; });
  return levels;
}

}  // namespace inward
