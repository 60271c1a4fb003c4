// |grad u| kappa_+^power = f, where kappa is the sum of the principal curvatures of the level set.
#include <inward/plugin.hpp>

#include "equations/classic_curvature.hpp"
#include "equations/power_schemes.hpp"

namespace {

using namespace inward;

struct CurvatureClassic : MeanCurvatureScheme, ClassicPartners {
  static constexpr About about =
      classic_curvature("curvature-classic", "|grad u| kappa^power = f, by the paper's wide stencil");
  static constexpr Parameter parameters[] = {real("power", 1, 0, 1, "of the mean curvature; above 0")};

  explicit CurvatureClassic(const Setup& setup) : MeanCurvatureScheme(setup.real("power")) {
    if (setup.real("power") == 0) {
      throw std::invalid_argument("power must be above 0; the power 0 is --equation eikonal-classic");
    }
  }
};

}  // namespace

INWARD_EXPORT(inward::equation<CurvatureClassic>())
