// |grad u| K^power = f in 3-D, where K is the Gauss curvature of the level set.
#include <inward/plugin.hpp>

#include "equations/classic_curvature.hpp"
#include "equations/power_schemes.hpp"

namespace {

using namespace inward;

struct GaussClassic : GaussCurvatureScheme, ClassicPartners {
  static constexpr About about =
      classic_curvature("gauss-classic", "|grad u| K^power = f, by the paper's minimum over orthogonal pairs",
                        3, feature::frames);
  static constexpr Parameter parameters[] = {
      real("power", 0.5, 0, 0.5, "of the Gauss curvature; above 0, and the scheme is monotone up to 0.5")};

  explicit GaussClassic(const Setup& setup) : GaussCurvatureScheme(setup.real("power")) {
    if (setup.real("power") == 0) {
      throw std::invalid_argument("power must be above 0; the power 0 is --equation eikonal-classic");
    }
  }
};

}  // namespace

INWARD_EXPORT(inward::equation<GaussClassic>())
