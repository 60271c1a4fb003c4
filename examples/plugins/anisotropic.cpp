// An anisotropic eikonal equation with a coefficient field: sqrt(stretch^2 u_x^2 + u_y^2 + ...) = f.
//
// With stretch = 1 + x, the change of variable s = ln((1 + x) / 1.5) makes it the plain eikonal equation, so
// the distance from a circle in s and y is an exact solution:
//
//   u='0.25-sqrt(ln((1+x)/1.5)^2+(y-0.5)^2)'
//   inward solve --equation anisotropic:stretch=1+x --grid 128x128 --domain "$u" --exact "$u"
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

}  // namespace

INWARD_EXPORT(inward::equation<Anisotropic>())
