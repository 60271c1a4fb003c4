// Travel time where the speed along x is `stretch` times that along y: sqrt(stretch^2 u_x^2 + u_y^2) = f. The
// root is written once, for any kind of x, so the host can solve eight nodes at a time with it.
//
//   u='0.2-sqrt((x-0.5)^2/4+(y-0.5)^2)'
//   inward solve --equation elliptic:stretch=2 --quasiconcave off --grid 256x256 --domain "$u" --exact "$u"
#include <inward/tile.hpp>

using namespace inward;

struct Elliptic {
  static constexpr About about{.name = "elliptic",
                               .summary = "an eikonal equation with an elliptic speed",
                               .domains = grids,
                               .min_dimension = 2,
                               .max_dimension = 2,
                               .needs = feature::cone,
                               .traits = trait::test_optional | trait::strict};
  static constexpr Partners partners[] = {{.neighborhood = "window:width=3", .stencil = "sectors"}};
  static constexpr Parameter parameters[] = {
      real("stretch", 1, 0.5, 2, "the speed along x, over that along y")};

  double weight;

  explicit Elliptic(const Setup& setup) : weight(1 / std::pow(setup.real("stretch"), 2)) {}
  double product(Vector a, Vector b) const { return weight * a[0] * b[0] + a[1] * b[1]; }

  // The time of the best plane wave from between the cone's two neighbours. It rises by g from the second to
  // the first.
  auto root(const auto& x, Direction p) const {
    const int i = x.cone(p)[0], j = x.cone(p)[1];
    const double aa = product(x.offset(i), x.offset(i)), bb = product(x.offset(j), x.offset(j));
    const double ab = product(x.offset(i), x.offset(j)), per_side = 1 / (aa + bb - 2 * ab);
    const auto f = x.rhs(), a = x.sample(i).value, b = x.sample(j).value;
    const auto g = min(max(a - b, f * ((ab - aa) / std::sqrt(aa))), f * ((bb - ab) / std::sqrt(bb)));
    return min(a, b + g) + g * ((ab - aa) * per_side) +
           sqrt((f * f - g * g * per_side) * ((aa * bb - ab * ab) * per_side));
  }

  double residual(const Site& x, Direction p, double t) const {
    return (t - root(x, p)) / x.sample(x.cone(p)[0]).length;
  }
};

INWARD_EXPORT(equation<Elliptic>())
