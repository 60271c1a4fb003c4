// |grad u| K^power = f in 3-D, where K is the Gauss curvature of the level set.
#include "equations/chord_laws.hpp"

namespace {

using namespace inward;

struct Gauss : ChordScheme<GaussCurvatureLaw> {
  static constexpr About about = chord_equation("gauss", "|grad u| K^power = f, by bisected chords", 3);
  static constexpr Parameter parameters[] = {
      real("power", 0.5, 0, 0.5, "of the Gauss curvature; above 0, and the scheme is monotone up to 0.5")};

  explicit Gauss(const Setup& setup) : ChordScheme(GaussCurvatureLaw(setup.real("power"))) {}
};

}  // namespace

INWARD_EXPORT(inward::equation<Gauss>())
