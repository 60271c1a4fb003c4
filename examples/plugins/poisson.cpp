// Poisson's equation, -Laplacian u = f, for f of either sign. Its scheme has no direction, so there is no
// subdifferential test, and the level sets need not be convex.
//
//   u='sin(2*pi*x)*sin(pi*y)'
//   inward solve --equation poisson --grid 64x64 --rhs "5*pi^2*$u" --exact "$u"
#include <inward/plugin.hpp>

using namespace inward;

struct Poisson {
  static constexpr About about{.name = "poisson", .summary = "-Laplacian u = f", .traits = trait::signed_rhs};

  double residual(const Site& x, double t) const {
    double laplacian = 0;
    for (int axis = 0; axis < x.dimension(); ++axis) laplacian += x.along_axis(axis).second_difference(t);
    return -laplacian - x.rhs();
  }
};

INWARD_EXPORT(equation<Poisson>())
