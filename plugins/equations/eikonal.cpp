// |grad u| = f. The scheme follows the stencil:
//
//   cones       t = min over y in the cone's simplex of u(y) + f |x - y|        (Hopf and Lax)
//   directions  t = max over y behind p of u(y) + f p.(x - y)                   (supporting plane)
//   others      t = u(x - p) + f |p|
//
// Each takes f along an arm by the trapezoidal rule.
#include <inward/plugin.hpp>

#include <mutex>
#include <optional>

#include "equations/cone_geometry.hpp"
#include "equations/cone_table.hpp"

namespace {

using namespace inward;

enum class Form { cones, plane, difference };

// The value at a sample, with the part of the trapezoidal rule that f(x) leaves out.
double value_of(const Site& x, int j) {
  const Arm y = x.sample(j);
  return j < x.neighbour_count() ? y.value + y.length * (x.rhs(j) - x.rhs()) / 2 : y.value;
}

template <std::size_t N>
cone::Vertex vertex(const Site& x, int j, double value) {
  const double* d = x.raw().offsets + N * j;
  return {{d[0], N > 1 ? d[1] : 0, N > 2 ? d[2] : 0}, x.sample(j).length, value};
}

template <std::size_t N>
double cone_slope(const Site& x, Direction p, double t) {
  std::array<cone::Vertex, N> vertices;
  for (std::size_t i = 0; i < N; ++i) vertices[i] = vertex<N>(x, x.cone(p)[i], value_of(x, x.cone(p)[i]));
  return cone::slope(vertices, t);
}

// Within a cone, |x - y| is at least this share of the mean length of its edges, if no two edges have a
// cosine below `cosine`.
double share_for(double cosine, int edges) { return 0.999 * std::sqrt((1 + (edges - 1) * cosine) / edges); }

double least_cosine(const Site& x) {
  const int rank = x.dimension();
  double least = 1;
  for (int i = 0; i < x.raw().layout->direction_count * rank; ++i) {
    const int a = x.raw().layout->cones[i], b = x.raw().layout->cones[i % rank == 0 ? i + rank - 1 : i - 1];
    least = std::min(least, dot(x.offset(a), x.offset(b)) / (x.sample(a).length * x.sample(b).length));
  }
  return least;
}

// What a neighbour gives by itself, and a lower bound on what it can give within a cone.
struct Times {
  double own, bound, value;
};

template <std::size_t N>
void cone_times(const Site& x, double least_share, double limit, bool least_only, Times* times, int* hopeful,
                double* out) {
  const inward_site& site = x.raw();
  const double f = site.rhs;
  for (int j = 0; j < site.neighbour_count; ++j) {
    const double length = site.lengths[j], value = site.values[j] + length * (site.neighbour_rhs[j] - f) / 2;
    times[j] = {value + f * length, value + least_share * f * length, value};
  }
  const auto edges = [&](int slot) { return site.layout->cones + N * site.directions[slot]; };
  double least = limit;
  for (int slot = 0; slot < site.count; ++slot) {
    double own = times[edges(slot)[0]].own;
    for (std::size_t i = 1; i < N; ++i) own = std::min(own, times[edges(slot)[i]].own);
    out[slot] = own;
    least = std::min(least, own);
  }
  if constexpr (N > 1) {
    if (least_only) limit = least;
    int count = 0;
    for (int slot = 0; slot < site.count; ++slot) {
      const Times &a = times[edges(slot)[0]], &b = times[edges(slot)[1]], &c = times[edges(slot)[N - 1]];
      const double second =
          N == 2 ? std::max(a.value, b.value)
                 : std::max(std::min(a.value, b.value), std::min(std::max(a.value, b.value), c.value));
      hopeful[count] = slot;
      count += std::max(second, std::min({a.bound, b.bound, c.bound})) < limit ? 1 : 0;
    }
    for (int i = 0; i < count; ++i) {
      const int slot = hopeful[i];
      const std::uint16_t* edge = edges(slot);
      const auto at = [&](int k) { return vertex<N>(x, edge[k], times[edge[k]].value); };
      if constexpr (N == 2) {
        out[slot] = std::min(out[slot], cone::edge_time(at(0), at(1), f));
      } else {
        const int first =
            (times[edge[0]].own != out[slot] ? 1 : 0) * (times[edge[1]].own != out[slot] ? 2 : 1);
        out[slot] = cone::time(at(first), at((first + 1) % 3), at((first + 2) % 3), f, limit);
      }
      if (least_only) limit = std::min(limit, out[slot]);
    }
  }
}

class Eikonal {
 public:
  static constexpr About about{.name = "eikonal",
                               .summary = "|grad u| = f, with every direction between the neighbours",
                               .needs = feature::cone | feature::neighbour_rhs,
                               .traits = trait::test_optional | trait::strict};
  // On a cloud the error goes as 1/k in 2-D and k^(-2/3) in 3-D, so neighbours buy more than points do.
  static constexpr Partners partners[] = {
      {grids, 1, 3, "window:width=3", "sectors"}, {clouds, 1, 2, "knn:k=80", "sectors"},
      {clouds, 3, 3, "knn:k=128", "sectors"},     {grids, 0, 0, "window:width=7", "wide"},
      {grids, 0, 0, "window:width=3", "ring"},    {grids, 0, 0, "window:width=3", "directions"},
      {clouds, 0, 0, "knn:k=30", "directions"},   {clouds, 0, 0, "knn:k=30", "wide"}};

  explicit Eikonal(const Setup& setup)
      : share_(setup.domain().is_grid() ? 0 : share_for(0, setup.dimension())) {
    if (setup.domain().is_grid()) spacing_ = setup.domain().spacing();
    const bool chosen = setup.stencil_provides(feature::cone | feature::behind | feature::neighbours);
    if (chosen ? setup.stencil_provides(feature::cone) : setup.dimension() <= 3) {
      if (setup.dimension() > 3) throw std::invalid_argument("it takes cones in at most 3 dimensions");
    } else if (chosen ? setup.stencil_provides(feature::behind) : !setup.quasiconcave()) {
      form_ = Form::difference;
      setup.set_needs(feature::behind | feature::neighbour_rhs);
      setup.set_traits(about.traits | trait::isotropic);
    } else {
      form_ = Form::plane;
      setup.set_needs(feature::neighbours | feature::neighbour_rhs);
      setup.set_traits(trait::test_implied | trait::strict);
    }
  }

  double residual(const Site& x, Direction p, double t) const {
    if (form_ == Form::difference) return (t - value_of(x, p.behind_sample())) / p.length() - x.rhs();
    if (form_ == Form::cones) {
      return (x.dimension() == 1   ? cone_slope<1>
              : x.dimension() == 2 ? cone_slope<2>
                                   : cone_slope<3>)(x, p, t) -
             x.rhs();
    }
    double least = infinity;
    x.for_each_behind(p, [&](int j) {
      least = std::min(least, (t - x.sample(j).value) / depth(x, p, j) - mean_rhs(x, j));
    });
    return least < infinity ? least : -infinity;
  }

  void roots(const Site& x, double limit, bool least_only, double* out) const {
    if (form_ == Form::cones) return cone_roots(x, limit, least_only, out);
    for (int slot = 0; slot < x.batch_size(); ++slot) {
      const Direction p = x.direction(slot);
      out[slot] =
          form_ == Form::plane ? plane_root(x, p) : value_of(x, p.behind_sample()) + p.length() * x.rhs();
    }
  }

  double continuous(const Jet& u) const { return u.slope() - u.rhs(); }

 private:
  static double depth(const Site& x, Direction p, int j) { return -dot(p.unit(), x.offset(j)); }
  static double mean_rhs(const Site& x, int j) { return (x.rhs() + x.rhs(j)) / 2; }

  // With nothing behind it, a direction says nothing.
  static double plane_root(const Site& x, Direction p) {
    double root = -infinity;
    x.for_each_behind(
        p, [&](int j) { root = std::max(root, x.sample(j).value + depth(x, p, j) * mean_rhs(x, j)); });
    return root > -infinity ? root : infinity;
  }

  void cone_roots(const Site& x, double limit, bool least_only, double* out) const {
    if (!tabulated_.load(std::memory_order_acquire) && !spacing_.empty() && cone::Table::suits(x, spacing_)) {
      std::call_once(once_, [&] { table_.emplace(x, share_for(least_cosine(x), x.dimension())); });
      tabulated_ = true;
    }
    if (tabulated_.load(std::memory_order_acquire) && table_->fits(x.raw()))
      return table_->times(x.raw(), limit, least_only, out);
    double share = share_.load(std::memory_order_relaxed);
    if (share == 0) share_ = share = share_for(least_cosine(x), x.dimension());
    const auto find = x.dimension() == 1 ? cone_times<1> : x.dimension() == 2 ? cone_times<2> : cone_times<3>;
    constexpr int on_stack = 256;
    if (std::max(x.neighbour_count(), x.batch_size()) <= on_stack) {
      Times times[on_stack];
      int hopeful[on_stack];
      return find(x, share, limit, least_only, times, hopeful, out);
    }
    std::vector<Times> times(x.neighbour_count());
    std::vector<int> hopeful(x.batch_size());
    find(x, share, limit, least_only, times.data(), hopeful.data(), out);
  }

  Form form_ = Form::cones;
  // A grid has the same cones at every node, so the first call finds this for all. It only prunes the search.
  mutable std::atomic<double> share_;
  Vector spacing_;
  mutable std::once_flag once_;
  mutable std::atomic<bool> tabulated_ = false;
  mutable std::optional<cone::Table> table_;
};

}  // namespace

INWARD_EXPORT(inward::equation<Eikonal>())
