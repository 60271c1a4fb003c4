// Release 1's example plugins, one of each kind. The examples may change, and this copy may not.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Anisotropic {
  static constexpr About about{.name = "anisotropic",
                               .summary = "an eikonal equation whose front is faster along x",
                               .needs = feature::neighbours,
                               .traits = trait::test_implied | trait::strict};
  static constexpr Partners partners[] = {
      {.domains = grids, .neighborhood = "window:width=5", .stencil = "directions"},
      {.domains = clouds, .neighborhood = "knn:k=30", .stencil = "directions"}};
  // The front must arrive from between the neighbours behind p, which a 5 x 5 window ensures in this range.
  static constexpr Parameter parameters[] = {
      field("stretch", 2, 0.25, 4, "the speed along x, over that across it")};

  FieldId stretch;

  explicit Anisotropic(const Setup& setup) : stretch(setup.field("stretch")) {}

  // The left side for the gradient g. `x` is a Site or a Jet.
  double norm(const auto& x, Vector g) const {
    const double along = x.field(stretch) * g[0];
    return std::sqrt(along * along + dot(g.subspan(1), g.subspan(1)));
  }

  // The gradient is slope * p. With x.slope in place of x.plane_slope, an equation that depends on p has an
  // error of the order of the angle between neighbours, which refining the grid does not lower.
  double residual(const Site& x, Direction p, double t) const {
    return x.plane_slope(p, t) * norm(x, p.unit()) - x.rhs();
  }

  double root(const Site& x, Direction p) const {
    const double slope = x.rhs() / norm(x, p.unit());
    double root = -infinity;
    x.for_each_behind(
        p, [&](int j) { root = std::max(root, x.sample(j).value - slope * dot(p.unit(), x.offset(j))); });
    return root > -infinity ? root : infinity;
  }

  double continuous(const Jet& u) const { return norm(u, u.gradient()) - u.rhs(); }
};

struct Midpoints {
  static constexpr About about{.name = "midpoints",
                               .summary = "the neighbours, and the midpoints between them",
                               .min_dimension = 2,
                               .max_dimension = 2,
                               .provides = feature::behind | feature::neighbours};

  void build(const Patch& patch, Layout& layout) const {
    std::vector<std::pair<double, int>> by_angle(patch.size());
    for (int j = 0; j < patch.size(); ++j)
      by_angle[j] = {std::atan2(patch.offset(j)[1], patch.offset(j)[0]), j};
    std::sort(by_angle.begin(), by_angle.end());
    for (int i = 0; i < patch.size(); ++i) {
      const int j = by_angle[i].second, next = by_angle[(i + 1) % patch.size()].second;
      layout.add_direction(j);
      // Beyond a right angle the midpoint may be close to x, or at it.
      if (dot(patch.offset(j), patch.offset(next)) > 0)
        layout.add_direction(layout.add_mixture({{j, 0.5}, {next, 0.5}}));
    }
  }
};

struct Quadrants {
  static constexpr About about{.name = "quadrants",
                               .summary = "the k nearest points in each quadrant",
                               .min_dimension = 2,
                               .max_dimension = 2};
  static constexpr Parameter parameters[] = {integer("k", 6, 1, 1000, "how many in each quadrant")};

  Nodes cloud;
  std::size_t k;

  explicit Quadrants(const Setup& setup) : cloud(setup.domain()), k(setup.integer("k")) {}

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    // Squared distances and rows, so that a tie goes to the earlier row.
    std::array<std::vector<std::pair<double, std::uint32_t>>, 4> quadrants;
    for (std::uint32_t row = 0; row < cloud.size(); ++row) {
      const double x = cloud.point(row)[0] - cloud.point(node)[0],
                   y = cloud.point(row)[1] - cloud.point(node)[1];
      if (x != 0 || y != 0) quadrants[(x < 0 ? 2 : 0) + (y < 0 ? 1 : 0)].emplace_back(x * x + y * y, row);
    }
    for (auto& points : quadrants) {
      const std::size_t kept = std::min(k, points.size());
      std::partial_sort(points.data(), points.data() + kept, points.data() + points.size());
      for (std::size_t i = 0; i < kept; ++i) rows.push_back(points[i].second);
    }
  }
};

class SortedMasses {
 public:
  static constexpr About about{.name = "sorted-masses",
                               .summary = "half-space masses from sorted projections",
                               .needs = feature::shared};

  explicit SortedMasses(const Setup& setup) : tables_(setup.direction_count()) {
    const Nodes cells = setup.measure();
    // A centre on the hyperplane, up to rounding, counts half.
    for (int axis = 0; axis < cells.dimension(); ++axis)
      tie_ += 1e-12 * (cells.upper()[axis] - cells.lower()[axis]);
    setup.parallel_for(tables_.size(), [&](std::size_t p) {
      const Vector unit = setup.direction(static_cast<int>(p));
      Table& table = tables_[p];
      table.emplace_back(-infinity, 0);
      for (std::size_t i = 0; i < cells.size(); ++i) {
        double level = 0;
        for (int axis = 0; axis < cells.dimension(); ++axis) level += unit[axis] * cells.coordinate(i, axis);
        table.emplace_back(level, setup.masses()[i]);
      }
      std::sort(table.begin(), table.end());
      for (std::size_t i = 1; i < table.size(); ++i) table[i].second += table[i - 1].second;
    });
  }

  void masses(const Query& query) const {
    for (int place = 0; place < query.place_count(); ++place) {
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        const Table& table = tables_[query.direction(slot)];
        const double level = dot(query.position(place), query.unit(slot));
        query.answers(place)[slot] = (up_to(table, level - tie_) + up_to(table, level + tie_)) / 2;
      }
    }
  }

 private:
  using Table = std::vector<std::pair<double, double>>;  // p.y, and the mass up to there

  static double up_to(const Table& table, double level) {
    return std::prev(std::upper_bound(table.begin(), table.end(), std::pair(level, infinity)))->second;
  }

  std::vector<Table> tables_;
  double tie_ = 0;
};

}  // namespace

INWARD_EXPORT(inward::equation<Anisotropic>(), inward::stencil<Midpoints>(),
              inward::neighborhood<Quadrants>(), inward::integral<SortedMasses>())
