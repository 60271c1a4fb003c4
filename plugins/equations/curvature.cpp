// |grad u| kappa^power = f, where kappa is the mean curvature of the level set: the sum of its principal
// ones.
#include "equations/chord_laws.hpp"

namespace {

using namespace inward;

struct Curvature : ChordScheme<MeanCurvatureLaw> {
  static constexpr About about = chord_equation("curvature", "|grad u| kappa^power = f, by bisected chords");
  static constexpr Parameter parameters[] = {real("power", 1, 0, 1, "of the mean curvature; above 0")};

  explicit Curvature(const Setup& setup) : ChordScheme({setup, setup.real("power")}) {}
};

}  // namespace

INWARD_EXPORT(inward::equation<Curvature>())
