// |grad u| = f, by whichever scheme of inward/schemes/eikonal.hpp suits the stencil.
#include <inward/schemes/eikonal.hpp>

#include <variant>

namespace {

using namespace inward;

// The backward difference to the best neighbour behind p, for a stencil that names no sample there.
struct ArmsBehind {
  static double residual(const Site& x, Direction p, double t) {
    double slope = -infinity;
    x.for_each_behind(
        p, [&](int j) { slope = std::max(slope, (t - trapezoidal_value(x, j)) / x.sample(j).length); });
    return slope - x.rhs();
  }

  static double root(const Site& x, Direction p) {
    double root = infinity;
    x.for_each_behind(
        p, [&](int j) { root = std::min(root, trapezoidal_value(x, j) + x.sample(j).length * x.rhs()); });
    return root;
  }
};

class Eikonal {
 public:
  static constexpr About about{.name = "eikonal",
                               .summary = "|grad u| = f, with every direction between the neighbours",
                               .needs = feature::cone | feature::neighbour_rhs,
                               .traits = trait::test_optional | trait::strict};
  // With `knn` the error goes as 1/k in 2-D and k^(-2/3) in 3-D, so neighbours buy more than points do.
  static constexpr Partners partners[] = {{grids, 1, 3, "window:width=3", "sectors"},
                                          {clouds, 1, 3, "surround", "sectors"},
                                          {clouds, 1, 2, "knn:k=80", "sectors"},
                                          {clouds, 3, 3, "knn:k=128", "sectors"},
                                          {grids, 0, 0, "window:width=7", "wide"},
                                          {grids, 0, 0, "window:width=3", "ring"},
                                          {grids, 0, 0, "window:width=3", "directions"},
                                          {clouds, 1, 4, "surround", "directions"},
                                          {clouds, 1, 4, "surround", "wide"},
                                          {clouds, 0, 0, "knn:k=30", "directions"},
                                          {clouds, 0, 0, "knn:k=30", "wide"}};

  explicit Eikonal(const Setup& setup) {
    const bool chosen = setup.stencil_provides(feature::cone | feature::behind | feature::neighbours);
    if (chosen ? setup.stencil_provides(feature::cone) : setup.dimension() <= 3) {
      if (setup.dimension() > 3) throw std::invalid_argument("it takes cones in at most 3 dimensions");
      scheme_ = std::array<Scheme, 3>{HopfLax<1>(), HopfLax<2>(), HopfLax<3>()}[setup.dimension() - 1];
    } else if (!setup.quasiconcave() && setup.stencil_provides(feature::shared) &&
               !setup.domain().is_grid()) {
      scheme_ = ArmsBehind();
      setup.set_needs(feature::neighbours | feature::neighbour_rhs);
      setup.set_traits(about.traits | trait::isotropic);
    } else if (setup.stencil_provides(feature::behind) || !setup.quasiconcave()) {
      scheme_ = BackwardDifference();
      setup.set_needs(feature::behind | feature::neighbour_rhs);
      setup.set_traits(about.traits | trait::isotropic);
    } else {
      scheme_ = SupportingPlane();
      setup.set_needs(feature::neighbours | feature::neighbour_rhs);
      setup.set_traits(trait::test_implied | trait::strict);
    }
  }

  double residual(const Site& x, Direction p, double t) const {
    return std::visit([&](auto scheme) { return scheme.residual(x, p, t); }, scheme_);
  }

  void roots(const Site& x, double limit, bool least_only, double* out) const {
    const auto find = [&](auto scheme) {
      if constexpr (requires { scheme.roots(x, limit, least_only, out); }) {
        scheme.roots(x, limit, least_only, out);
      } else {
        for (int slot = 0; slot < x.batch_size(); ++slot) out[slot] = scheme.root(x, x.direction(slot));
      }
    };
    std::visit(find, scheme_);
  }

  void relax(const Tile& tile) const {
    if (std::holds_alternative<HopfLax<2>>(scheme_)) return HopfLax<2>::relax(tile);
    if (std::holds_alternative<HopfLax<3>>(scheme_)) return HopfLax<3>::relax(tile);
    if (std::holds_alternative<BackwardDifference>(scheme_))
      return relax_by_roots(BackwardDifference(), tile);
    throw std::invalid_argument("it has no tile form for this stencil");
  }

  double continuous(const Jet& u) const { return u.slope() - u.rhs(); }

 private:
  using Scheme =
      std::variant<HopfLax<1>, HopfLax<2>, HopfLax<3>, BackwardDifference, SupportingPlane, ArmsBehind>;
  Scheme scheme_;
};

}  // namespace

INWARD_EXPORT(inward::equation<Eikonal>())
