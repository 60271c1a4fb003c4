// Whether a problem's unknown region looks convex.
#include <bit>
#include <cmath>
#include <random>

#include "problem/grid_walk.hpp"
#include "problem/shape.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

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
  const GridWalk walk(grid.shape);
  const auto inside = [&](std::size_t node) { return is_inside(problem.roles[node]); };

  // A line along an axis enters a convex set once. This finds holes, however small.
  std::array<std::vector<bool>, max_grid_dimension> entered;
  for (int axis = 0; axis < grid.dimension; ++axis) entered[axis].resize(grid.count / walk.shape[axis]);
  std::vector<std::size_t> surface;
  bool reentered = false;
  walk.for_each_on_surface(problem.roles, [&](std::size_t node, const GridWalk::Index& at) {
    int near = 0;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      near += walk.beside(node, at, axis, inside);
      if (at[axis] > 0 && inside(node - walk.strides[axis])) continue;
      const int a = (axis + 1) % 3, b = (axis + 2) % 3;
      auto line = entered[axis][at[a] * walk.shape[b] + at[b]];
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
  const CellBox whole = grid.whole().window(), block = grid.block(), window = grid.window();
  bool dented = false;
  for (std::size_t i = 0; i < ends.size() && !dented; i += 2) {
    const CellBox::Cell a = whole.cell(ends[i]), b = whole.cell(ends[i + 1]),
                        middle{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2};
    if (!block.holds(middle)) continue;
    const std::size_t node = window.index(middle);
    dented = !inside(node);
    for (int axis = 0; axis < grid.dimension && dented; ++axis)
      dented = walk.beside(node, walk.cell(node), axis, inside) == 0;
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

}  // namespace

bool looks_convex(const Problem& problem) {
  if (problem.unknown_count == problem.domain.whole_count()) return true;
  return problem.domain.is_grid() ? grid_looks_convex(problem) : cloud_looks_convex(problem);
}

}  // namespace inward
