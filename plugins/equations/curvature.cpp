// |grad u| kappa^power = f, where kappa is the mean curvature of the level set: the sum of its principal
// ones.
#include "equations/curvature_flow.hpp"

namespace {

using namespace inward;

struct Curvature {
  static constexpr About about = curvature_flow("curvature", "|grad u| kappa^power = f, by bisected chords");
  static constexpr Parameter parameters[] = {
      real("power", 1, 0, 8, "of the mean curvature; above 0, and for solve at most 1")};

  double power;

  explicit Curvature(const Setup& setup) : power(positive_power(setup)) {}

  auto speed(const auto& x) const { return raise(x.kappa(), power); }
};

}  // namespace

INWARD_EXPORT(inward::front<Curvature>())
