// |grad u| = f, by the backward difference along p.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct EikonalClassic {
  static constexpr About about{
      .name = "eikonal-classic",
      .summary = "|grad u| = f, by the paper's backward difference",
      .traits = trait::test_optional | trait::strict | trait::isotropic | trait::boundary_at_nodes};
  static constexpr Partners partners[] = {
      {.domains = grids, .neighborhood = "window:width=7", .stencil = "wide"},
      {.domains = grids, .neighborhood = "window:width=3", .stencil = "ring"},
      {.domains = clouds, .neighborhood = "knn:k=20,inner=0.4", .stencil = "wide"}};

  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.rhs(); }

  double root(const Site& x, Direction p) const { return x.behind(p) + p.length() * x.rhs(); }

  double continuous(const Jet& u) const { return u.slope() - u.rhs(); }
};

}  // namespace

INWARD_EXPORT(inward::equation<EikonalClassic>())
