// The grid nodes on the surface of a ball about x, and the nearest ones along each axis.
#include <inward/plugin.hpp>

#include "geometry/lattice.hpp"

namespace {

using namespace inward;

// A second difference over the radius r has an error of r^2 from the function and (h/r)^2 from interpolation,
// so the best r goes as sqrt(h x thickness). The factors are the best over ellipses, polygons and ellipsoids.
constexpr double factor_in_plane = 0.7, factor_in_space = 0.9;
constexpr double least_cells = 2.5;

class Shell {
 public:
  static constexpr About about{.name = "shell",
                               .summary = "the nodes on a circle or sphere, and the nearest along each axis",
                               .domains = grids};
  static constexpr Parameter parameters[] = {
      real("cells", 0, 1, 1000,
           "the radius, in the largest spacing; 0 makes it grow as the root of the resolution")};

  explicit Shell(const Setup& setup) : spacing_(setup.domain().spacing()) {
    const double h = *std::max_element(spacing_.begin(), spacing_.end());
    double cells = setup.real("cells");
    if (cells == 0) {
      const double factor = setup.dimension() < 3 ? factor_in_plane : factor_in_space;
      cells = std::max(least_cells, factor * std::sqrt(setup.thickness() / h));
    }
    setup.note("cells", cells);
    radius_ = cells * h * (1 + 1e-9);
  }

  // Half of the surface, then the opposites in the same order, then the axes. Chords are read quickest so.
  std::vector<int> steps() const {
    const std::size_t rank = spacing_.size();
    std::vector<int> steps = lattice_steps(lattice_reach(spacing_, radius_), [&](std::span<const int> step) {
      return *std::find_if(step.begin(), step.end(), [](int cells) { return cells != 0; }) > 0 &&
             on_surface(step);
    });
    for (std::size_t i = 0, half = steps.size(); i < half; ++i) steps.push_back(-steps[i]);
    for (std::size_t axis = 0; axis < rank; ++axis) {
      std::vector<int> step(rank);
      for (const int cells : {1, -1}) {
        step[axis] = cells;
        if (!on_surface(step)) steps.insert(steps.end(), step.begin(), step.end());
      }
    }
    return steps;
  }

 private:
  bool on_surface(std::span<const int> step) const {
    const double length = step_length(step, spacing_);
    for (std::size_t axis = 0; length <= radius_ && axis < step.size(); ++axis) {
      const double further =
          length * length + (2 * std::abs(step[axis]) + 1) * spacing_[axis] * spacing_[axis];
      if (further > radius_ * radius_) return true;
    }
    return false;
  }

  Vector spacing_;
  double radius_ = 0;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Shell>())
