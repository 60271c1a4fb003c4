// Two shipped equations as a third party would write them, with F_h alone.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

constexpr auto traits = trait::strict | trait::isotropic | trait::boundary_at_nodes;

struct PlainEikonal {
  static constexpr About about{.name = "plain-eikonal", .summary = "as eikonal-classic", .traits = traits};

  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.rhs(); }
};

struct PlainAffine {
  static constexpr About about{.name = "plain-affine",
                               .summary = "as affine-classic",
                               .needs = feature::behind | feature::across,
                               .traits = traits};

  double residual(const Site& x, Direction p, double t) const {
    const double slope = std::max(x.slope(p, t), 0.0);
    return std::cbrt(slope * slope * std::max(x.bend(p, t), 0.0)) - x.rhs();
  }
};

}  // namespace

INWARD_EXPORT(inward::equation<PlainEikonal>(), inward::equation<PlainAffine>())
