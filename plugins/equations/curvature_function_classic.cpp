// |grad u| g(kappa_+) = f. The backward difference stands inside the maximum over p.
#include <inward/plugin.hpp>

#include "equations/classic_curvature.hpp"
#include "equations/speed_table.hpp"

namespace {

using namespace inward;

class CurvatureFunctionClassic : public ClassicPartners {
 public:
  static constexpr About about =
      classic_curvature("curvature-function-classic", "|grad u| g(kappa) = f, by the paper's wide stencil");
  static constexpr Parameter parameters[] = {text("g", SpeedTable::default_text, SpeedTable::help)};

  explicit CurvatureFunctionClassic(const Setup& setup) : g_(setup.text("g")) {}

  double residual(const Site& x, Direction p, double t) const {
    return g_.speed(x.slope(p, t), bend_ramp(x, p).at(t)) - x.rhs();
  }

  double root(const Site& x, Direction p, double limit) const {
    if (x.rhs() <= 0) return -infinity;
    const Ramp slope = slope_ramp(x, p), bend = bend_ramp(x, p);
    if (limit < infinity && g_.speed(slope.at(limit), bend.at(limit)) < x.rhs()) return limit;
    return g_.root(slope, bend, x.rhs());
  }

  double continuous(const Jet& u) const { return g_.speed(u.slope(), u.bend()) - u.rhs(); }

 private:
  SpeedTable g_;
};

}  // namespace

INWARD_EXPORT(inward::equation<CurvatureFunctionClassic>())
