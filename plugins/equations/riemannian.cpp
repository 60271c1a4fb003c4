// sqrt(grad u . M^-1 grad u) = f: the distance in the Riemannian metric M(x), in which a step d has the
// length f sqrt(d . M d).
//
// With M = L L^T, the map d -> L^T d makes lengths Euclidean. So each cone gives Hopf and Lax's formula of
// `eikonal` on its mapped edges. It takes M and f along an arm by the trapezoidal rule.
#include <inward/plugin.hpp>

#include "equations/metric_factor.hpp"

namespace {

using namespace inward;
using metric::Factor;
using metric::padded;

// Within these limits the mean error is about 1% or less on 100 nodes a side; see docs/performance.md.
constexpr double most_anisotropy_on_grids = 10, most_anisotropy_on_clouds = 4;
constexpr double most_change_in_a_cell = 0.15;

// An arm, mapped by the metric at x, and the time for a unit of that length by the trapezoidal rule.
struct Edge {
  cone::Vertex end;
  double cost;
};

// A ray through an obtuse cone is far shorter than its edges. So the change of M and f along it scales its
// cost, and is not added to the values as in `eikonal`. Beside a jump the mean would let a front through
// cheaply.
double cone_cost(const Site& x, const Edge& a, const Edge& b, const Edge& c) {
  constexpr double least_share = 0.9;
  const double mean = x.dimension() == 3 ? (a.cost + b.cost + c.cost) / 3 : (a.cost + c.cost) / 2;
  return std::max(mean, least_share * std::max({a.cost, b.cost, c.cost}));
}

class Riemannian {
 public:
  static constexpr About about{
      .name = "riemannian",
      .summary = "the distance in a Riemannian metric, which is one field of matrices",
      .max_dimension = 3,
      .needs = feature::cone | feature::neighbour_rhs,
      .traits = trait::test_optional | trait::strict};
  // A wider window helps beside a smooth boundary, but does worse from a point and where the metric varies.
  static constexpr Partners partners[] = {{grids, 1, 3, "window:width=3", "sectors"},
                                          {clouds, 1, 3, "surround", "sectors"},
                                          {clouds, 1, 2, "knn:k=80", "sectors"},
                                          {clouds, 3, 3, "knn:k=128", "sectors"}};
  static constexpr Parameter parameters[] = {
      matrix_field("metric", 1, -1e30, 1e30, "M, in which a step d has the length f sqrt(d . M d)")};

  explicit Riemannian(const Setup& setup)
      : metric_(setup.field("metric")), table_(setup.table("metric")), nodes_(setup.domain()) {
    for (int axis = 0; axis < nodes_.dimension(); ++axis)
      per_cell_[axis] = nodes_.is_grid() ? 1 / nodes_.spacing()[axis] : 1;
    warn_of_anisotropy(setup);
    if (nodes_.is_grid() && table_.rows > 1) warn_of_change(setup);
  }

  double residual(const Site& x, Direction p, double t) const {
    const Factor l = factor(x);
    const auto edges = x.cone(p);
    const Edge a = edge(x, l, edges.front()), b = edge(x, l, edges[edges.size() / 2]),
               c = edge(x, l, edges.back());
    double largest = cone::slope(std::array{a.end, b.end, c.end}, t) - cone_cost(x, a, b, c);
    for (const Edge& own : {a, b, c})
      largest = std::max(largest, (t - own.end.value) / own.end.length - own.cost);
    return largest;
  }

  void roots(const Site& x, double limit, bool least_only, double* out) const {
    const Factor l = factor(x);
    thread_local std::vector<Edge> all;
    all.resize(x.neighbour_count());
    for (int j = 0; j < x.neighbour_count(); ++j) all[j] = edge(x, l, j);
    for (int slot = 0; slot < x.batch_size(); ++slot) {
      const auto edges = x.cone(x.direction(slot));
      const Edge &a = all[edges.front()], &b = all[edges[edges.size() / 2]], &c = all[edges.back()];
      double& root = out[slot] = infinity;
      if (std::min({a.end.value, b.end.value, c.end.value}) >= limit) continue;
      // A mapped cone may be obtuse, so none of the short cuts for acute ones applies.
      const double f = cone_cost(x, a, b, c);
      for (const Edge* own : {&a, &b, &c})
        root = std::min(root, cone::vertex_time(own->end, std::min(f, own->cost)));
      root = std::min(root, cone::edge_time(a.end, b.end, f));
      if (edges.size() == 3) {
        root = std::min({root, cone::edge_time(a.end, c.end, f), cone::edge_time(b.end, c.end, f),
                         cone::face_time(a.end, b.end, c.end, f)});
      }
      if (least_only) limit = std::min(limit, root);
    }
  }

  double continuous(const Jet& u) const {
    const cone::Point slope = factor(u).solve(padded(u.gradient()));
    return std::sqrt(dot(slope, slope)) - u.rhs();
  }

 private:
  // The stencil's steps are cells, so unequal spacings are anisotropy too.
  std::optional<Factor> in_cells(std::size_t node) const {
    const int rank = nodes_.dimension();
    return Factor::of(rank, [&](int k) {
      return table_.values[node * table_.columns + k] / (per_cell_[k / rank] * per_cell_[k % rank]);
    });
  }

  void warn_of_anisotropy(const Setup& setup) const {
    double most = 1;
    for (std::size_t node = 0; node < table_.rows; ++node) {
      if (const auto l = in_cells(node)) most = std::max(most, metric::anisotropy(*l, nodes_.dimension()));
    }
    setup.note("anisotropy", most);
    const double limit = nodes_.is_grid() ? most_anisotropy_on_grids : most_anisotropy_on_clouds;
    if (most <= 1.001 * limit) return;
    setup.warn("the anisotropy reaches " + std::to_string(std::lround(most)) + ", and beyond " +
               std::to_string(std::lround(limit)) +
               " u may be off by several percent; compare a run with more nodes");
  }

  // A strong metric changes much with a slight turn. Jumps along a few surfaces do no such harm.
  void warn_of_change(const Setup& setup) const {
    std::size_t valid = 0, changing = 0;
    for (std::size_t node = 0; node < table_.rows; ++node) {
      const auto here = in_cells(node);
      if (!here) continue;
      bool changes = false;
      std::size_t stride = 1;
      for (int axis = nodes_.dimension(); axis-- > 0; stride *= nodes_.shape()[axis]) {
        if ((node / stride + 1) % nodes_.shape()[axis] == 0) continue;
        const auto next = in_cells(node + stride);
        changes = changes || (next && metric::change(*here, *next) > most_change_in_a_cell);
      }
      ++valid;
      changing += changes ? 1 : 0;
    }
    if (4 * changing <= valid) return;
    setup.warn("the metric turns or changes too fast for the grid at " +
               std::to_string(100 * changing / valid) +
               "% of the nodes, so u may be off by several percent; compare a run on a finer grid");
  }

  // `x` is a Site or a Jet.
  Factor factor(const auto& x) const {
    const std::optional<Factor> l = Factor::of(x.dimension(), [&](int k) { return x.field(metric_[k]); });
    if (!l) throw std::domain_error("the metric must be symmetric and positive definite");
    return *l;
  }

  // The length of arm j in the metric at its far end. Only a grid tells which node is there.
  std::optional<double> far_length(const Site& x, int j) const {
    if (table_.rows == 1 || !nodes_.is_grid()) return std::nullopt;
    // An arm that is cut on a cell's face ends in the cell before it, whichever way rounding goes.
    constexpr double nearly_all = 1 - 1e-6;
    const Vector d = x.offset(j);
    std::size_t node = 0;
    for (std::size_t axis = 0; axis < d.size(); ++axis) {
      const double cell =
          (x.position()[axis] + nearly_all * d[axis] - nodes_.lower()[axis]) * per_cell_[axis];
      const std::uint64_t extent = nodes_.shape()[axis];
      node = node * extent + std::min(static_cast<std::uint64_t>(std::max(cell, 0.0)), extent - 1);
    }
    double squared = 0;
    const double* entry = &table_.values[node * table_.columns];
    for (const double a : d) {
      for (const double b : d) squared += a * b * *entry++;
    }
    // Outside the domain the metric may be anything.
    return squared > 0 && squared < infinity ? std::optional(std::sqrt(squared)) : std::nullopt;
  }

  Edge edge(const Site& x, const Factor& l, int j) const {
    const cone::Point offset = l.map(padded(x.offset(j)));
    const double length = std::sqrt(dot(offset, offset));
    const double far = x.rhs(j) * far_length(x, j).value_or(length) / length;
    return {{offset, length, x.sample(j).value}, far < infinity ? (x.rhs() + far) / 2 : x.rhs()};
  }

  FieldId metric_;
  TableValue table_;
  Nodes nodes_;
  std::array<double, 3> per_cell_{};
};

}  // namespace

INWARD_EXPORT(inward::equation<Riemannian>())
