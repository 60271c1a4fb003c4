// |grad u| g(kappa) = f, where kappa is the mean curvature of the level set.
#include "equations/chord_laws.hpp"
#include "equations/speed_law.hpp"

namespace {

using namespace inward;

class FunctionLaw {
 public:
  explicit FunctionLaw(const Setup& setup) : mean_(setup), g_(setup.text("g")) {}

  double speed(double slope, double least, double most) const {
    const double bend = mean_(least, most);
    return g_.speed(slope, bend) + std::min(bend, 0.0);
  }

  double excess(double squared_slope, double least, double most, double f) const {
    return speed(std::sqrt(squared_slope), least, most) - f;
  }

 private:
  MeanBend mean_;
  SpeedLaw g_;
};

struct CurvatureFunction : ChordScheme<FunctionLaw> {
  static constexpr About about =
      chord_equation("curvature-function", "|grad u| g(kappa) = f, by bisected chords");
  static constexpr Parameter parameters[] = {text("g", SpeedLaw::default_text, SpeedLaw::help)};

  explicit CurvatureFunction(const Setup& setup) : ChordScheme(FunctionLaw(setup)) {}
};

}  // namespace

INWARD_EXPORT(inward::equation<CurvatureFunction>())
