#include "commands/distance/corrections.hpp"

#include "problem/blocks.hpp"

namespace inward::distances {

namespace {

// Linear interpolation between two arms misses a cone's slope by up to h / (8 r) in 2-D, and by about twice
// that in 3-D. A larger figure comes from a rough f, at which the model is no guide.
constexpr double most_cone_error = 0.25;
// A metric that turns takes the fronts far from the model's. So if the metric varies, the model counts only
// where its own slope is within this share of f.
constexpr double most_model_error = 0.05;
// A larger defect of |grad u| is a kink, where fronts collide or refract, and no truncation error.
constexpr double most_defect = 0.1;
// A second difference of f above this share of f is a jump, or a feature of a few cells.
constexpr double least_roughness = 0.01;
// Where that share is above this on average, over a block of cells, the grid does not resolve f. On
// log-normal and on checkered speeds, a correction there is as likely to raise the error as to lower it.
constexpr double most_roughness = 0.07;
constexpr std::int64_t block_side = second_order_reach;
// The same holds for a metric that varies, if its anisotropy is above about 5, at which Form's bound is this.
constexpr double most_anisotropy = 7;

// The derivative along an axis, in cells, of a function that is NaN where it is not known.
double derivative(const Lattice& grid, const Cell& at, int axis, const auto& value) {
  const bool up = grid.has(at, axis, 1), down = grid.has(at, axis, -1);
  const double central = up && down ? (value(1) - value(-1)) / 2 : NAN;
  if (!std::isnan(central)) return central;
  for (const int side : {-1, 1}) {
    if (!grid.has(at, axis, 2 * side)) continue;
    const double one_sided = side * (4 * value(side) - 3 * value(0) - value(2 * side)) / 2;
    if (!std::isnan(one_sided)) return one_sided;
  }
  return NAN;
}

// Calls visit(node, cell, gradient of r tau), or of tau itself if there are no cones. It may be NaN.
void for_each_gradient(const Lattice& grid, const std::vector<double>& tau, const Cones* cones,
                       const auto& visit) {
  const auto differences = [&](std::size_t node, const Cell& at, const auto& value) {
    Point gradient{};
    for (int axis = 0; axis < 3; ++axis) {
      if (grid.shape[axis] == 1) continue;
      gradient[axis] = grid.per_cell[axis] * derivative(grid, at, axis, [&](int steps) {
                         return value(node + steps * grid.strides[axis]);
                       });
    }
    return gradient;
  };
  grid.for_each([&](std::size_t node, const Cell& at) {
    if (std::isnan(tau[node])) return;
    Point gradient = differences(node, at, [&](std::size_t other) {
      // Where the nearest source changes, r has a kink that u need not have.
      if (cones == nullptr || cones->nearest(other) == cones->nearest(node)) return tau[other];
      const Apex& apex = cones->apexes[cones->nearest(node)];
      return tau[other] * cones->r[other] /
             apex.metric.length(grid.position(grid.cell(other)) - apex.position);
    });
    if (cones != nullptr) {
      const Apex& apex = cones->apexes[cones->nearest(node)];
      const double r = cones->r[node];
      gradient = r * gradient + tau[node] / r * (apex.metric * (grid.position(at) - apex.position));
    }
    visit(node, at, gradient);
  });
}

// The second difference of f along an axis, or 0 beside a wall or an edge.
double second_difference(const Lattice& grid, const NodeValues& f, std::size_t node, const Cell& at,
                         int axis) {
  if (!grid.has(at, axis, 1) || !grid.has(at, axis, -1)) return 0;
  const double second = f[node + grid.strides[axis]] + f[node - grid.strides[axis]] - 2 * f[node];
  return std::isfinite(second) ? second : 0;
}

// Which blocks of cells have an f that is too rough to correct.
class RoughBlocks {
 public:
  RoughBlocks(const Medium& medium, const Lattice& grid) : blocks_(grid) {
    CellBox held = grid.held;
    for (std::int64_t& cell : held.low) cell /= block_side;
    for (std::int64_t& cell : held.high) cell = (cell + block_side - 1) / block_side;
    blocks_.hold(held);
    rough_.resize(held.count());
    if (medium.is_uniform) return;
    const NodeValues f = medium.slowness();
    blocks_.for_each([&](std::size_t block, const Cell& place) {
      const Cell low{place[0] * block_side, place[1] * block_side, place[2] * block_side};
      const Cell high{low[0] + block_side - 1, low[1] + block_side - 1, low[2] + block_side - 1};
      double excess = 0;
      grid.for_each_between(low, high, [&](std::size_t node, const Cell& at) {
        double largest = 0;
        for (int axis = 0; axis < 3; ++axis)
          largest = std::max(largest, std::abs(second_difference(grid, f, node, at, axis)));
        if (f[node] < HUGE_VAL) excess += largest - most_roughness * f[node];
      });
      rough_[block] = excess > 0 ? 1 : 0;
    });
  }

  bool contain(const Cell& at) const {
    return rough_[blocks_.node({at[0] / block_side, at[1] / block_side, at[2] / block_side})] != 0;
  }

 private:
  Lattice blocks_;
  std::vector<std::uint8_t> rough_;
};

// A central difference of u spans two cells, so beside a jump it gives the mean of f over them.
double slowness_along(const Lattice& grid, const NodeValues& f, std::size_t node, const Cell& at,
                      const Point& gradient) {
  double bend = 0;
  for (int axis = 0; axis < 3; ++axis)
    bend += gradient[axis] * gradient[axis] * second_difference(grid, f, node, at, axis);
  const double squared = dot(gradient, gradient);
  return std::abs(bend) > least_roughness * f[node] * squared ? f[node] + bend / (4 * squared) : f[node];
}

// The square of a cell's longest side over its shortest, which takes the place of h in the scheme's error.
double effective_spacing(const Lattice& grid, const Form& metric) {
  const Form dual = metric.inverse();
  double longest = 0, shortest = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.shape[axis] == 1) continue;
    longest = std::max(longest, grid.spacing[axis] * std::sqrt(metric.rows[axis][axis]));
    shortest = std::min(shortest, grid.spacing[axis] / std::sqrt(dual.rows[axis][axis]));
  }
  return longest * longest / shortest;
}

}  // namespace

std::vector<double> without_singularity(const Medium& medium, const Cones& cones, Solves& solves) {
  const Domain& domain = medium.domain();
  const Lattice grid(domain);
  const NodeValues f = medium.slowness();
  std::vector<double> w(domain.count), slopes(domain.count, HUGE_VAL);
  grid.for_each([&](std::size_t node, const Cell&) {
    w[node] = f[node] < HUGE_VAL ? std::sqrt(f[node] * cones.apexes[cones.nearest(node)].slowness) : NAN;
  });
  std::vector<std::uint8_t> trusted(medium.metric.is_constant() ? 0 : domain.count);
  // Where the model is far off, f stands in for its slope, so that the residual's problem is no rougher than
  // f.
  for_each_gradient(grid, w, &cones, [&](std::size_t node, const Cell&, const Point& gradient) {
    const double slope = medium.metric.slope(node, gradient);
    slopes[node] = slope > f[node] / 2 && slope < 2 * f[node] ? slope : f[node];
    if (!trusted.empty()) trusted[node] = std::abs(slope / f[node] - 1) < most_model_error ? 1 : 0;
  });
  grid.for_each([&](std::size_t node, const Cell&) {
    w[node] = f[node] < HUGE_VAL ? w[node] * cones.r[node] : HUGE_VAL;
  });

  std::vector<double> level(domain.count, 1.0);
  for (const Apex& apex : cones.apexes) {
    if (grid.held.holds(apex.cell)) level[grid.node(apex.cell)] = 0;
  }
  Problem model = medium.problem;
  model.open_edges = true;
  model.level = field_of(std::move(level), domain);
  model.boundary_values = field_of(std::move(w), domain);
  model.rhs = field_of(std::move(slopes), domain);
  const Field values = model.boundary_values;
  std::vector<double> corrected = solves.residual(model, values.values());

  std::vector<double> spacings;
  spacings.reserve(cones.apexes.size());
  for (const Apex& apex : cones.apexes) spacings.push_back(effective_spacing(grid, apex.metric));
  const NodeValues slope(model.rhs);
  grid.for_each([&](std::size_t node, const Cell& at) {
    const std::uint32_t source = cones.nearest(node);
    const double most = std::min(0.5, most_cone_error * spacings[source] / cones.r[node]);
    const double change = std::max(corrected[node] / slope[node], -most);
    // The scheme takes the mean of f along an arm. So a node carries the change for half an arm further out.
    const double arms = grid.cells_along(grid.position(at) - cones.apexes[source].position);
    const bool applies = change < 0 && (trusted.empty() || trusted[node] != 0);
    corrected[node] = applies ? f[node] * (1 + change * arms / (arms + 0.5)) : f[node];
  });
  return corrected;
}

std::vector<double> second_order(const Medium& medium, const Problem& solved, std::vector<double> u,
                                 const Cones* cones) {
  const Lattice grid(medium.domain());
  const NodeValues f = medium.slowness(), used(solved.rhs);
  std::vector<double> corrected(u.size());
  grid.for_each([&](std::size_t node, const Cell&) {
    corrected[node] = used[node];
    if (u[node] == HUGE_VAL || (cones == nullptr && !is_inside(solved.roles[node]))) {
      u[node] = NAN;
    } else if (cones != nullptr) {
      u[node] = cones->r[node] > 0 ? u[node] / cones->r[node] : f[node];
    }
  });
  const RoughBlocks rough(medium, grid);
  for_each_gradient(grid, u, cones, [&](std::size_t node, const Cell& at, const Point& gradient) {
    if (solved.roles[node] != Role::unknown || rough.contain(at)) return;
    const Metric& metric = medium.metric;
    if (!metric.is_constant() &&
        metric.dual(node).anisotropy_bound(medium.domain().dimension) > most_anisotropy)
      return;
    const double wanted = medium.is_uniform ? f[node] : slowness_along(grid, f, node, at, gradient);
    const double ratio = wanted / metric.slope(node, gradient);
    if (std::abs(ratio - 1) < most_defect) corrected[node] *= ratio;
  });
  fill_halo(medium.domain(), corrected);
  return corrected;
}

}  // namespace inward::distances
