// |grad u| g(kappa) = f, where kappa is the mean curvature of the level set.
#include "equations/curvature_flow.hpp"
#include "equations/speed_table.hpp"

namespace {

using namespace inward;

struct CurvatureFunction {
  static constexpr About about =
      curvature_flow("curvature-function", "|grad u| g(kappa) = f, by bisected chords");
  static constexpr Parameter parameters[] = {text("g", SpeedTable::default_text, SpeedTable::help)};

  SpeedTable g;

  explicit CurvatureFunction(const Setup& setup) : g(setup.text("g")) {}

  double speed(const Front& x) const { return g(x.kappa()); }
};

}  // namespace

INWARD_EXPORT(inward::front<CurvatureFunction>())
