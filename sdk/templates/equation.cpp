// |grad u| + decay u = f. With f = 1, at the distance d from the boundary u = (1 - exp(-decay d)) / decay.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Equation {
  static constexpr About about{.name = "@NAME@",
                               .summary = "|grad u| + decay u = f",
                               .needs = feature::behind};  // x.bend(p, t) also needs `| feature::across`
  static constexpr Parameter parameters[] = {real("decay", 1, 0, infinity, "the factor of u")};

  double decay;

  explicit Equation(const Setup& setup) : decay(setup.real("decay")) {}

  // F_h at the node x, if u(x) = t and u rises along p; x.slope(p, t) is (t - u(x - p)) / |p|.
  // It must not fall as t rises, nor rise as u at a neighbour rises.
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) + decay * t - x.rhs(); }

  // Optional: the PDE itself. `inward check` tests that F_h approximates it.
  double continuous(const Jet& u) const { return u.slope() + decay * u.value() - u.rhs(); }
};

}  // namespace

INWARD_EXPORT(inward::equation<Equation>())
