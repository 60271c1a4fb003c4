// The grid nodes within a cell or two of some circles or spheres about x, and the nearest ones along each
// axis.
#include <inward/plugin.hpp>
#include <numeric>

#include "geometry/lattice.hpp"

namespace {

using namespace inward;

// A second difference over the radius r has an error of r^2 from the function and (h/r)^2 from interpolation,
// so the best r goes as sqrt(h x thickness). The factor in 2-D was the best over three ellipses, two
// triangles and two squares. That in 3-D is smaller, since there the cost goes as its square.
constexpr double factor_in_plane = 1.7, factor_in_space = 1.3;
constexpr double least_cells = 2.5;
// A small circle passes too few nodes, so up to this radius it is deeper than one cell.
constexpr double deep_below = 20;

class Shell {
 public:
  static constexpr About about{.name = "shell",
                               .summary = "the nodes on circles or spheres, and the nearest along each axis",
                               .domains = grids};
  static constexpr Parameter parameters[] = {
      real("cells", 0, 2, 1000,
           "the radius, in the largest spacing; 0 makes it grow as the root of the resolution"),
      integer("rings", 0, 1, 8,
              "how many, each with half the radius of the last; 0 is 2 in 2-D and 1 in 3-D")};

  explicit Shell(const Setup& setup) : spacing_(setup.domain().spacing()) {
    const double h = *std::max_element(spacing_.begin(), spacing_.end()) * (1 + 1e-9);
    const bool in_plane = setup.dimension() < 3;
    double cells = setup.real("cells");
    if (cells == 0)
      cells = std::max(least_cells,
                       (in_plane ? factor_in_plane : factor_in_space) * std::sqrt(setup.thickness() / h));
    const int rings = setup.integer("rings") > 0 ? setup.integer("rings") : in_plane ? 2 : 1;
    const double depth = in_plane ? std::clamp(deep_below / cells, 1.0, 2.0) : 1;
    for (double radius = cells; radius >= 2 && std::ssize(rings_) < rings; radius /= 2) {
      rings_.push_back({radius * h, std::max(radius - depth, 0.55 * radius) * h});
    }
    setup.note("cells", cells);
    setup.note("rings", static_cast<double>(rings_.size()));
  }

  // Half of each ring, then the opposites in the same order, then the axes. Chords are read quickest so.
  std::vector<int> steps() const {
    std::vector<int> steps;
    for (const Ring& ring : rings_) {
      const std::vector<int> half =
          lattice_steps(lattice_reach(spacing_, ring.outer), [&](std::span<const int> step) {
            return *std::find_if(step.begin(), step.end(), [](int cells) { return cells != 0; }) > 0 &&
                   holds(ring, step);
          });
      steps.insert(steps.end(), half.begin(), half.end());
    }
    for (std::size_t i = 0, half = steps.size(); i < half; ++i) steps.push_back(-steps[i]);
    for (std::size_t axis = 0; axis < spacing_.size(); ++axis) {
      std::vector<int> step(spacing_.size());
      for (const int cells : {1, -1}) {
        step[axis] = cells;
        steps.insert(steps.end(), step.begin(), step.end());
      }
    }
    return steps;
  }

 private:
  struct Ring {
    double outer, inner;
  };

  // Of the nodes in one direction, only the farthest.
  bool holds(const Ring& ring, std::span<const int> step) const {
    const double length = step_length(step, spacing_);
    const int divisor = std::accumulate(step.begin(), step.end(), 0, std::gcd<int, int>);
    return length > ring.inner && length <= ring.outer && length + length / divisor > ring.outer;
  }

  Vector spacing_;
  std::vector<Ring> rings_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Shell>())
