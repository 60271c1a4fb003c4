// The integral of the density over a hyperplane, as the mass near it over the thickness of "near".
// Each answer visits every cell; for speed, tabulate in the constructor.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Integral {
  static constexpr About about{.name = "@NAME@",
                               .summary = "a weighted sum of the masses near the hyperplane"};
  static constexpr Parameter parameters[] = {
      real("width", 0.05, 1e-6, 1,
           "how far from the hyperplane a mass counts, as a share of the box's first side")};

  std::vector<double> places, masses;
  double width;

  explicit Integral(const Setup& setup) {
    const Nodes cells = setup.measure();
    width = setup.real("width") * (cells.upper()[0] - cells.lower()[0]);
    masses.assign(setup.masses().begin(), setup.masses().end());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      for (int axis = 0; axis < cells.dimension(); ++axis) places.push_back(cells.coordinate(i, axis));
    }
  }

  // The hyperplane passes through x, normal to `unit`. A method `mass`, with the same arguments, would give
  // the mass of the half-space behind x.
  double plane(Vector x, Vector unit) const {
    const double level = dot(x, unit);
    double sum = 0;
    for (std::size_t i = 0; i < masses.size(); ++i) {
      const double distance = std::abs(dot({&places[i * x.size()], x.size()}, unit) - level);
      sum += masses[i] * std::max(0.0, 1 - distance / width);
    }
    return sum / width;
  }
};

}  // namespace

INWARD_EXPORT(inward::integral<Integral>())
