// The affine flow: |grad u| kappa_+^(1/3) = f in 2-D, and |grad u| K^(1/4) = f in 3-D.
#include <inward/plugin.hpp>

#include "equations/classic_curvature.hpp"
#include "equations/power_schemes.hpp"

namespace {

using namespace inward;

class AffineClassic : public ClassicPartners {
 public:
  static constexpr About about =
      classic_curvature("affine-classic", "the affine flow, by the paper's wide stencil");

  explicit AffineClassic(const Setup& setup) {
    if (setup.dimension() == 3) setup.set_needs(about.needs | feature::frames);
  }

  double residual(const Site& x, Direction p, double t) const {
    return x.dimension() == 2 ? curve_.residual(x, p, t) : surface_.residual(x, p, t);
  }

  double root(const Site& x, Direction p, double limit) const {
    return x.dimension() == 2 ? curve_.root(x, p, limit) : surface_.root(x, p, limit);
  }

  static void active_samples(const Site& x, Direction p, double t, std::vector<int>& samples) {
    GaussCurvatureScheme::active_samples(x, p, t, samples);
  }

  double continuous(const Jet& u) const {
    return u.dimension() == 2 ? curve_.continuous(u) : surface_.continuous(u);
  }

 private:
  MeanCurvatureScheme curve_{1.0 / 3};
  GaussCurvatureScheme surface_{1.0 / 4};
};

}  // namespace

INWARD_EXPORT(inward::equation<AffineClassic>())
