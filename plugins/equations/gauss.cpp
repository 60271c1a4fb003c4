// |grad u| K^power = f in 3-D, where K is the Gauss curvature of the level set.
#include "equations/curvature_flow.hpp"

namespace {

using namespace inward;

struct Gauss {
  static constexpr About about = curvature_flow("gauss", "|grad u| K^power = f, by bisected chords", 3);
  static constexpr Parameter parameters[] = {
      real("power", 0.5, 0, 0.5, "of the Gauss curvature; above 0, and the scheme is monotone up to 0.5")};

  double power;

  explicit Gauss(const Setup& setup) : power(positive_power(setup)) {}

  auto speed(const auto& x) const { return raise(x.gauss(), power); }
};

}  // namespace

INWARD_EXPORT(inward::front<Gauss>())
