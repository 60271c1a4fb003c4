// The shortest steps of a grid that leave no wide gap between their directions. A wrong direction p is ruled
// out by a neighbour that is almost in the plane across p, so a scheme converges only if these gaps close.
// With a density, lengths and angles are those of its whitened frame.
#include <inward/plugin.hpp>

#include <numbers>
#include <numeric>

#include "geometry/fineness.hpp"
#include "geometry/lattice.hpp"
#include "geometry/whitening.hpp"

namespace {

using namespace inward;

// The angle in radians, times the fineness. In the plane it keeps Tukey depth's error on turned rectangles
// near that on a disc.
constexpr double factor_in_plane = 1.1, factor_in_space = 2.0;
constexpr double degree = std::numbers::pi / 180, rounding = 1e-7;

struct Candidate {
  std::span<const int> step;
  double length;
  Eigen::Vector3d unit;
};

// The steps that pass through no node, shortest first.
std::vector<Candidate> by_length(const std::vector<int>& steps, const Setup& setup) {
  const Whitening frame = setup.has_measure() ? Whitening(setup.measure(), setup.masses()) : Whitening();
  const Vector spacing = setup.domain().spacing();
  std::vector<Candidate> candidates;
  for (std::size_t first = 0; first < steps.size(); first += spacing.size()) {
    const std::span<const int> step(&steps[first], spacing.size());
    Eigen::Vector3d offset = Eigen::Vector3d::Zero();
    int divisor = 0;
    for (int axis = 0; axis < setup.dimension(); ++axis) {
      offset[axis] = step[axis] * spacing[axis];
      divisor = std::gcd(divisor, step[axis]);
    }
    offset = frame.whitened_offset(offset);
    if (divisor == 1) candidates.push_back({step, offset.norm(), offset.normalized()});
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.length < b.length; });
  return candidates;
}

class Fan {
 public:
  static constexpr About about{
      .name = "fan",
      .summary = "the shortest steps of a grid that leave no wide gap between their directions",
      .domains = grids,
      .max_dimension = Whitening::most_dimensions};
  static constexpr Parameter parameters[] = {
      real("angle", 0, 0.5, 40, "in degrees, the least between two steps; 0 follows the resolution")};

  explicit Fan(const Setup& setup) {
    double angle = setup.real("angle") * degree;
    if (angle == 0) {
      const double factor = setup.dimension() < 3 ? factor_in_plane : factor_in_space;
      angle = std::min(factor / fineness(setup.domain()), 30 * degree);
    }
    if (setup.dimension() == 3 && angle < 3 * degree)
      throw std::invalid_argument("in 3-D, angle must be at least 3");
    setup.note("angle", angle / degree);
    const std::vector<int> reach(setup.dimension(), static_cast<int>(1 / angle));
    const std::vector<int> steps = lattice_steps(reach, [](std::span<const int>) { return true; });
    const double cosine = std::cos(angle);
    std::vector<Candidate> kept;
    for (const Candidate& candidate : by_length(steps, setup)) {
      // Equally long steps do not displace one another, so the set keeps the symmetries of the problem.
      const auto displaces = [&](const Candidate& other) {
        return other.unit.dot(candidate.unit) > cosine && other.length < candidate.length * (1 - rounding);
      };
      if (std::any_of(kept.begin(), kept.end(), displaces)) continue;
      kept.push_back(candidate);
      steps_.insert(steps_.end(), candidate.step.begin(), candidate.step.end());
    }
  }

  std::vector<int> steps() const { return steps_; }

 private:
  std::vector<int> steps_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Fan>())
