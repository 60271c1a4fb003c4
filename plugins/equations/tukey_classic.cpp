// |grad u| = the integral of the density over the hyperplane through x normal to grad u, by the backward
// difference along p.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct TukeyClassic {
  static constexpr About about{.name = "tukey-classic",
                               .summary = "Tukey depth, by the paper's backward difference",
                               .needs = feature::behind | feature::plane,
                               .traits = trait::ignores_rhs | trait::isotropic | trait::boundary_at_nodes};
  // With no margin the test fails in every direction at most nodes of a cloud. In 3-D that quadruples the
  // error, and among images, where neighbours are about 60 degrees apart, u rises without end.
  static constexpr Partners partners[] = {{grids, 2, 2, "window:width=3", "ring", "line-sum"},
                                          {grids, 2, 2, "window:width=7", "wide", "line-sum"},
                                          {grids, 0, 0, "window:width=3", "ring", "projection"},
                                          {grids, 0, 0, "window:width=7", "wide", "projection"},
                                          {clouds, 1, 3, "knn:k=30", "wide:margin=0.1", "projection"},
                                          {clouds, 4, 0, "knn:k=30", "wide:margin=0.7", "projection"}};

  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.integral(p); }

  double root(const Site& x, Direction p) const { return x.behind(p) + p.length() * x.integral(p); }

  double continuous(const Jet& u) const { return u.slope() - u.integral(); }
};

}  // namespace

INWARD_EXPORT(inward::equation<TukeyClassic>())
