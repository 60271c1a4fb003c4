#include "problem/shape.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <random>
#include <set>

#include "problem/point_tree.hpp"
#include "runtime/comm.hpp"
#include "runtime/memory.hpp"
#include "runtime/scans.hpp"

namespace inward {

namespace {

using Index = std::array<std::size_t, max_grid_dimension>;

// A grid of up to three axes, with missing ones of length 1.
struct Lattice {
  Index shape{1, 1, 1}, strides{};
  int rank;

  template <class Extents>
  explicit Lattice(const Extents& extents) : rank(static_cast<int>(extents.size())) {
    std::copy(extents.begin(), extents.end(), shape.begin());
    strides = {shape[1] * shape[2], shape[2], 1};
  }

  // Calls visit(node, at) for each unknown node that lacks an unknown neighbour along some axis, in rising
  // order. That includes those beside a ghost.
  void for_each_on_surface(const std::vector<Role>& roles,
                           const std::function<void(std::size_t, const Index&)>& visit) const {
    const std::size_t length = shape[rank - 1];
    const std::vector<Role> outside(length, Role::boundary);
    std::vector<std::uint8_t> marks(length);
    for (std::size_t first = 0; first < roles.size(); first += length) {
      Index at = cell(first);
      const Role* row = &roles[first];
      std::array<const Role*, 4> rows{row, row, row, row};
      for (int axis = 0; axis + 1 < rank; ++axis) {
        rows[2 * axis] = at[axis] > 0 ? row - strides[axis] : outside.data();
        rows[2 * axis + 1] = at[axis] + 1 < shape[axis] ? row + strides[axis] : outside.data();
      }
      const auto out = [](Role role) { return static_cast<std::uint8_t>(role != Role::unknown); };
      std::uint8_t* mark = marks.data();
      for (std::size_t k = 1; k + 1 < length; ++k) {
        mark[k] = (out(row[k]) ^ 1) & (out(row[k - 1]) | out(row[k + 1]) | out(rows[0][k]) | out(rows[1][k]) |
                                       out(rows[2][k]) | out(rows[3][k]));
      }
      for (const std::size_t k : {std::size_t{0}, length - 1}) mark[k] = out(row[k]) ^ 1;
      for (const std::uint8_t *next = mark, *end = mark + length; (next = find_byte(next, end, 1)) != end;
           ++next) {
        at[rank - 1] = next - mark;
        visit(first + at[rank - 1], at);
      }
    }
  }

  Index cell(std::size_t node) const {
    return {node / strides[0], node / strides[1] % shape[1], node % shape[2]};
  }

  // How many of the node's neighbours along one axis are in the box and pass `test`.
  template <class Test>
  int beside(std::size_t node, const Index& at, int axis, Test test) const {
    return (at[axis] > 0 && test(node - strides[axis]) ? 1 : 0) +
           (at[axis] + 1 < shape[axis] && test(node + strides[axis]) ? 1 : 0);
  }
};

// With this many random pairs, a dent is found unless it lies between under 0.2% of the pairs.
constexpr int pairs_tried = 4000;

// Whether a line along the axis enters the domain in this block and in another.
bool is_entered_twice(const Domain& grid, int axis, const std::vector<bool>& entered) {
  if (!grid.partition) return false;
  constexpr std::size_t word = 32;
  std::vector<double> bits(entered.size() / word + 1);
  for (std::size_t line = 0; line < entered.size(); ++line)
    bits[line / word] += entered[line] ? static_cast<double>(std::uint64_t{1} << line % word) : 0;
  std::vector<Message> messages;
  for (int peer = 0; peer < comm().size(); ++peer) {
    CellBox abreast = grid.partition->block(peer);
    abreast.low[axis] = grid.block().low[axis];
    abreast.high[axis] = grid.block().high[axis];
    if (peer != comm().rank() && abreast.low == grid.block().low && abreast.high == grid.block().high)
      messages.push_back({peer, bits});
  }
  comm().exchange(messages);
  const auto disjoint = [](double a, double b) {
    return (static_cast<std::uint32_t>(a) & static_cast<std::uint32_t>(b)) == 0;
  };
  return !std::ranges::all_of(
      messages, [&](const Message& theirs) { return std::ranges::equal(bits, theirs.values, disjoint); });
}

// Replaces each rank by the index that has it in the sorted lists of all processes together. All the
// searches go by bisection at once.
void look_up(const std::vector<std::size_t>& mine, std::size_t end, std::vector<std::size_t>& ranks) {
  if (!comm().is_mpi()) {
    for (std::size_t& rank : ranks) rank = mine[rank];
    return;
  }
  std::vector<std::size_t> found(ranks.size());
  std::vector<double> below(ranks.size());
  for (std::size_t step = std::bit_floor(end); step > 0; step /= 2) {
    for (std::size_t i = 0; i < ranks.size(); ++i)
      below[i] = static_cast<double>(std::ranges::lower_bound(mine, found[i] + step) - mine.begin());
    comm().add(below);
    for (std::size_t i = 0; i < ranks.size(); ++i)
      found[i] += below[i] <= static_cast<double>(ranks[i]) ? step : 0;
  }
  ranks = found;
}

bool grid_looks_convex(const Problem& problem) {
  const Domain& grid = problem.domain;
  const Lattice lattice(grid.shape);
  const auto inside = [&](std::size_t node) { return is_inside(problem.roles[node]); };

  // A line along an axis enters a convex set once. This finds holes, however small.
  std::array<std::vector<bool>, max_grid_dimension> entered;
  for (int axis = 0; axis < grid.dimension; ++axis) entered[axis].resize(grid.count / lattice.shape[axis]);
  std::vector<std::size_t> surface;
  bool reentered = false;
  lattice.for_each_on_surface(problem.roles, [&](std::size_t node, const Index& at) {
    int near = 0;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      near += lattice.beside(node, at, axis, inside);
      if (at[axis] > 0 && inside(node - lattice.strides[axis])) continue;
      const int a = (axis + 1) % 3, b = (axis + 2) % 3;
      auto line = entered[axis][at[a] * lattice.shape[b] + at[b]];
      reentered = reentered || line;
      line = true;
    }
    if (near < 2 * grid.dimension) surface.push_back(grid.whole_index(node));
  });
  for (int axis = 0; axis < grid.dimension; ++axis)
    reentered = is_entered_twice(grid, axis, entered[axis]) || reentered;
  if (comm().any(reentered)) return false;

  std::mt19937_64 random(1);
  std::vector<std::size_t> ends(2 * pairs_tried);
  const std::size_t surface_count = comm().count(surface.size());
  for (std::size_t& end : ends) end = random() % surface_count;
  look_up(surface, grid.whole_count(), ends);
  // A midpoint counts as outside only with its neighbours, since it is rounded to a node.
  const CellBox whole = grid.partition ? grid.partition->whole() : grid.window(), block = grid.block(), window = grid.window();
  bool dented = false;
  for (std::size_t i = 0; i < ends.size() && !dented; i += 2) {
    const CellBox::Cell a = whole.cell(ends[i]), b = whole.cell(ends[i + 1]),
                        middle{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2};
    if (!block.holds(middle)) continue;
    const std::size_t node = window.index(middle);
    dented = !inside(node);
    for (int axis = 0; axis < grid.dimension && dented; ++axis)
      dented = lattice.beside(node, lattice.cell(node), axis, inside) == 0;
  }
  return !comm().any(dented);
}

// With no formula for the domain, a point is outside if its nearest nodes are all on the boundary.
bool midpoint_is_outside(const Problem& problem, const std::vector<double>& middle) {
  if (!problem.level.is_array()) return problem.level.at(middle.data()) <= 0;
  const Domain& cloud = problem.domain;
  std::vector<double> to_boundary;
  double to_unknown = HUGE_VAL;
  for (std::size_t row = 0; row < cloud.count; ++row) {
    double squared = 0;
    for (int axis = 0; axis < cloud.dimension; ++axis)
      squared += std::pow(cloud.point(row)[axis] - middle[axis], 2);
    if (problem.roles[row] == Role::unknown) {
      to_unknown = std::min(to_unknown, squared);
    } else if (squared < to_unknown) {
      to_boundary.push_back(squared);
    }
  }
  // Beside a flat boundary, all of the nearest 20 are boundary nodes once in 2^20 trials.
  return std::count_if(to_boundary.begin(), to_boundary.end(), [&](double s) { return s < to_unknown; }) >=
         20;
}

bool cloud_looks_convex(const Problem& problem) {
  const Domain& cloud = problem.domain;
  if (problem.level.is_constant() || (problem.level.is_array() && cloud.dimension > 3)) return true;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < cloud.count; ++row) {
    if (problem.roles[row] == Role::unknown) rows.push_back(row);
  }
  std::mt19937_64 random(1);
  std::vector<double> middle(cloud.dimension);
  // Without a formula each pair costs a pass over the cloud.
  for (int pair = 0; pair < (problem.level.is_array() ? 32 : pairs_tried); ++pair) {
    const double *a = cloud.point(rows[random() % rows.size()]),
                 *b = cloud.point(rows[random() % rows.size()]);
    for (int axis = 0; axis < cloud.dimension; ++axis) middle[axis] = (a[axis] + b[axis]) / 2;
    if (midpoint_is_outside(problem, middle)) return false;
  }
  return true;
}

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

bool looks_convex(const Problem& problem) {
  if (problem.unknown_count == problem.domain.whole_count()) return true;
  return problem.domain.is_grid() ? grid_looks_convex(problem) : cloud_looks_convex(problem);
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
  const Lattice lattice(grid.shape);
  const auto inside = [&](std::size_t node) { return is_inside(problem.roles[node]); };
  std::array<std::size_t, max_grid_dimension> faces{};
  lattice.for_each_on_surface(problem.roles, [&](std::size_t node, const Index& at) {
    for (int axis = 0; axis < grid.dimension; ++axis)
      faces[axis] += 2 - lattice.beside(node, at, axis, inside);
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
  const Lattice lattice(array->shape);
  const auto outside = [&](std::size_t node) { return values[node] <= 0; };
  for (std::size_t node = 0; node < values.size(); ++node) {
    if (!outside(node)) continue;
    // Mostly the node before it in its row shows that it is not alone.
    int others = node % array->shape.back() > 0 && outside(node - 1) ? 1 : 0;
    for (int axis = 0; others == 0 && axis < lattice.rank; ++axis)
      others += lattice.beside(node, lattice.cell(node), axis, outside);
    level->values[node] = others == 0 ? 0 : -0.5;
  }
  return level;
}

}  // namespace inward
