// The affine flow: |grad u| kappa^(1/3) = f in 2-D, and |grad u| K^(1/4) = f in 3-D.
#include "equations/chord_laws.hpp"

namespace {

using namespace inward;

class AffineLaw {
 public:
  explicit AffineLaw(const Setup& setup) : in_plane_(setup.dimension() == 2), plane_(setup, 1 / 3.0) {}

  double speed(double slope, double least, double most) const {
    return in_plane_ ? plane_.speed(slope, least, most) : space_.speed(slope, least, most);
  }

  double excess(double squared_slope, double least, double most, double f) const {
    return in_plane_ ? plane_.excess(squared_slope, least, most, f)
                     : space_.excess(squared_slope, least, most, f);
  }

 private:
  bool in_plane_;
  MeanCurvatureLaw plane_;
  GaussCurvatureLaw space_{0.25};
};

struct Affine : ChordScheme<AffineLaw> {
  static constexpr About about =
      chord_equation("affine", "the affine invariant curvature flow, by bisected chords");

  explicit Affine(const Setup& setup) : ChordScheme(AffineLaw(setup)) {}
};

}  // namespace

INWARD_EXPORT(inward::equation<Affine>())
