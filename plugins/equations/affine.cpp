// The affine flow: |grad u| kappa^(1/3) = f in 2-D, and |grad u| K^(1/4) = f in 3-D.
#include "equations/curvature_flow.hpp"

namespace {

using namespace inward;

struct Affine {
  static constexpr About about =
      curvature_flow("affine", "the affine invariant curvature flow, by bisected chords");

  auto speed(const auto& x) const { return x.dimension() == 2 ? cbrt(x.kappa()) : sqrt(sqrt(x.gauss())); }
};

}  // namespace

INWARD_EXPORT(inward::front<Affine>())
