// Convex hull peeling in the plane: |grad u|^3 kappa = density^2. Calder and Smart show that the layer of a
// point, among n that are drawn from the density, tends to a constant times n^(2/3) u. examples/peeling.py
// draws both.
//
//   u='3*(0.4^(4/3)-((x-0.5)^2+(y-0.5)^2)^(2/3))'
//   inward solve --equation peeling:density=8 --grid 128x128 --domain "$u" --exact "$u"
#include <inward/front.hpp>

using namespace inward;

struct Peeling {
  static constexpr About about{.name = "peeling", .summary = "the limit of convex hull peeling"};
  static constexpr Parameter parameters[] = {field("density", 1, 1e-9, 1e9, "of the sample")};

  FieldId density;

  explicit Peeling(const Setup& setup) : density(setup.field("density")) {}

  auto speed(const auto& x) const { return cbrt(x.kappa() / (x.field(density) * x.field(density))); }
};

INWARD_EXPORT(front<Peeling>())
