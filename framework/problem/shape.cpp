#include "problem/shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "problem/grid_walk.hpp"
#include "problem/point_tree.hpp"
#include "runtime/comm.hpp"
#include "runtime/memory.hpp"
#include "runtime/scans.hpp"

namespace inward {

namespace {

// The mean depth of a ball is its radius over dimension + 1. A small cloud has every point's depth taken, so
// that the order of its rows does not matter.
double cloud_thickness(const Problem& problem) {
  constexpr std::size_t most_sampled = 4096;
  const Domain& cloud = problem.domain;
  if (cloud.dimension > 3) return 0;
  const std::vector<double> boundary = points_with(problem, Role::boundary);
  if (boundary.empty()) return 0;
  const PointTree tree(boundary, cloud.dimension);
  const std::size_t stride = 1 + problem.unknown_count / most_sampled;
  double sum = 0, count = 0;
  for (std::size_t row = 0, seen = 0; row < cloud.count; ++row) {
    if (problem.roles[row] != Role::unknown || seen++ % stride != 0) continue;
    sum += std::sqrt(tree.nearest(cloud.point(row), 1).front().squared);
    ++count;
  }
  return count > 0 ? (cloud.dimension + 1) * sum / count : 0;
}

}  // namespace

bool on_box_edge(const Domain& domain, std::size_t node) {
  for (std::size_t axis = domain.shape.size(); axis-- > 0; node /= domain.shape[axis]) {
    const std::size_t at = domain.first[axis] + node % domain.shape[axis];
    if (at == 0 || at + 1 == (domain.partition ? domain.partition->whole().high[axis] : domain.shape[axis]))
      return true;
  }
  return false;
}

bool has_inner_walls(const Problem& problem) {
  const Role *first = problem.roles.data(), *last = first + problem.roles.size();
  return comm().any(find_byte(first, last, Role::wall) != last);
}

std::vector<double> points_with(const Problem& problem, Role role) {
  const Domain& cloud = problem.domain;
  std::vector<double> points;
  for (std::size_t row = 0; row < cloud.count; ++row) {
    if (problem.roles[row] == role) points.insert(points.end(), cloud.point(row), cloud.point(row + 1));
  }
  return points;
}

double thickness(const Problem& problem) {
  const Domain& grid = problem.domain;
  if (!grid.is_grid()) return cloud_thickness(problem);
  const GridWalk walk(grid.shape);
  const auto inside = [&](std::size_t node) { return is_inside(problem.roles[node]); };
  std::array<std::size_t, max_grid_dimension> faces{};
  walk.for_each_on_surface(problem.roles, [&](std::size_t node, const GridWalk::Index& at) {
    for (int axis = 0; axis < grid.dimension; ++axis) faces[axis] += 2 - walk.beside(node, at, axis, inside);
  });
  double staircase = 0;  // in units of a cell's volume
  for (int axis = 0; axis < grid.dimension; ++axis)
    staircase += comm().sum(static_cast<double>(faces[axis])) / grid.spacing[axis];
  // A staircase is longer than the surface that it follows by this much, averaged over orientations.
  constexpr double excess[] = {1, 4 / M_PI, 1.5};
  return grid.dimension * static_cast<double>(problem.unknown_count) * excess[grid.dimension - 1] / staircase;
}

std::shared_ptr<const Array> level_from_array(std::shared_ptr<const Array> array) {
  const std::vector<double>& values = array->values;
  const auto second =
      std::find_if(values.begin(), values.end(), [&](double v) { return v != values.front(); });
  if (comm().any(
          !std::all_of(second, values.end(), [&](double v) { return v == values.front() || v == *second; })))
    return array;
  const std::vector<double> seen =
      comm().join(std::vector{values.front(), second == values.end() ? values.front() : *second});
  if (std::set(seen.begin(), seen.end()).size() > 2) return array;

  auto level = std::make_shared<Array>(Array{array->shape, large_vector(values.size(), 0.5)});
  const GridWalk walk(array->shape);
  const auto outside = [&](std::size_t node) { return values[node] <= 0; };
  for (std::size_t node = 0; node < values.size(); ++node) {
    if (!outside(node)) continue;
    // Mostly the node before it in its row shows that it is not alone.
    int others = node % array->shape.back() > 0 && outside(node - 1) ? 1 : 0;
    for (int axis = 0; others == 0 && axis < walk.rank; ++axis)
      others += walk.beside(node, walk.cell(node), axis, outside);
    level->values[node] = others == 0 ? 0 : -0.5;
  }
  return level;
}

}  // namespace inward
