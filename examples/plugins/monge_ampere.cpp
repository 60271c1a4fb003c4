// The Monge-Ampere equation det D^2 u = f for a convex u, by Oberman's wide stencil. The determinant is the
// least product of the second derivatives along an orthogonal frame. Here each direction p stands for one
// frame, and the host takes the largest F_h.
//
//   u='exp((x^2+y^2)/2)'
//   f='(1+x^2+y^2)*exp(x^2+y^2)'
//   inward solve --equation monge-ampere --grid 64x64 --rhs "$f" --boundary-values "$u" --exact "$u"
#include <inward/plugin.hpp>

using namespace inward;

struct MongeAmpere {
  static constexpr About about{.name = "monge-ampere",
                               .summary = "det D^2 u = f, for a convex u",
                               .domains = grids,
                               .min_dimension = 2,
                               .max_dimension = 2,
                               .needs = feature::behind | feature::ahead | feature::across,
                               .traits = trait::no_test | trait::signed_rhs | trait::isotropic};

  // A negative second derivative counts by itself, which keeps u convex where f = 0.
  static double determinant(double a, double b) { return std::min(a, b) < 0 ? std::min(a, b) : a * b; }

  double residual(const Site& x, Direction p, double t) const {
    return x.rhs() - determinant(x.along(p).second_difference(t), x.across(p).second_difference(t));
  }
};

INWARD_EXPORT(equation<MongeAmpere>())
