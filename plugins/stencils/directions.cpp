// A fixed set of unit vectors, the same at every node and independent of the neighbours' offsets.
// Direction i + count/2 is the opposite of direction i. On a grid, an equation that needs samples along them
// gets interpolated ones.
#include <inward/plugin.hpp>

#include "geometry/fineness.hpp"
#include "geometry/half_sphere.hpp"
#include "geometry/whitening.hpp"
#include "stencils/interpolated_directions.hpp"

namespace {

using namespace inward;

// Directions on a circle for each unit of fineness, and on a sphere for its square. With these the Tukey
// scheme's error from the directions is about as large as its other errors.
constexpr double circle_factor = 16, sphere_factor = 16;
constexpr double fewest = 32;

// A sample has no resolution to follow. It gets what a fixed amount of work pays for: directions x rows. With
// the fewest, their error in the plane is a tenth of the sampling error of 10^6 rows.
constexpr double sample_work = 1 << 22, fewest_for_sample = 256, most_for_sample = 4096;

constexpr int most = 65534;

bool has_sample(const Setup& setup) { return setup.has_measure() && !setup.measure().is_grid(); }

int default_count(const Setup& setup) {
  const auto nodes = static_cast<double>(setup.domain().size());
  const double fine = fineness(setup.domain());
  double count = setup.dimension() == 2 ? circle_factor * fine : sphere_factor * fine * fine;
  if (has_sample(setup) || setup.dimension() > 3) {
    count = std::clamp(sample_work / nodes, fewest_for_sample, most_for_sample);
  }
  // A multiple of 8 has the symmetries of a square.
  return 8 * static_cast<int>(std::lround(std::clamp(count, fewest, most - 8.0) / 8));
}

std::vector<double> half_of_the_units(const Setup& setup, int count) {
  const int seed = setup.integer("seed");
  const double phase = std::fmod(seed * std::numbers::phi, 1.0);
  switch (setup.dimension()) {
    case 1:
      return {1};
    case 2:
      // Rounded data tie along the axes and diagonals, and a tie never gives the least closed half-space.
      return half_circle(count, has_sample(setup) ? phase + 0.5 : phase);
    case 3:
      return hemisphere(count, phase);
    default:
      return random_units(count, setup.dimension(), seed);
  }
}

void unwhiten(const Whitening& frame, std::span<double> unit) {
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  std::copy(unit.begin(), unit.end(), normal.data());
  normal = frame.original(normal).stableNormalized();
  std::copy_n(normal.data(), unit.size(), unit.begin());
}

class Directions {
 public:
  static constexpr About about{
      .name = "directions",
      .summary = "a fixed set of unit vectors, over any neighborhood",
      .provides = feature::neighbours | feature::shared | InterpolatedDirections::samples};
  static constexpr Parameter parameters[] = {
      integer("count", 0, 0, most, "how many; even, or 0 to follow the resolution"),
      real("margin", 0, 0, 0.99,
           "a neighbour is behind p if the sine of its angle with the plane exceeds this"),
      integer("seed", 0, 0, INT32_MAX, "turns the set in 2-D and 3-D, and draws it in more dimensions")};

  explicit Directions(const Setup& setup) : rank_(setup.dimension()), margin_(setup.real("margin")) {
    const int count = setup.integer("count");
    if (count % 2 != 0) {
      throw std::invalid_argument(
          "count must be even, since each direction comes with its opposite; try count=" +
          std::to_string(count + 1));
    }
    units_ = half_of_the_units(setup, (count > 0 ? count : default_count(setup)) / 2);
    const std::size_t half = units_.size();
    if (setup.equation_needs(feature::mass) && setup.has_measure() && setup.measure().is_grid() &&
        setup.dimension() <= Whitening::most_dimensions) {
      const Whitening frame(setup.measure(), setup.masses());
      for (std::size_t first = 0; first < half; first += rank_) unwhiten(frame, {&units_[first], rank_});
    }
    for (std::size_t i = 0; i < half; ++i) units_.push_back(-units_[i]);
    if (setup.equation_needs(InterpolatedDirections::samples)) interpolated_.emplace(setup);
    setup.note("count", static_cast<double>(units_.size()) / setup.dimension());
  }

  void build(const Patch& patch, Layout& layout) const {
    layout.set_margin(margin_);
    if (interpolated_ && patch.on_grid()) {
      std::vector<Ray> rays(units_.size() / rank_);
      for (std::size_t i = 0; i < units_.size(); ++i) rays[i / rank_][i % rank_] = units_[i];
      return interpolated_->add(rays, patch, layout);
    }
    for (std::size_t first = 0; first < units_.size(); first += rank_)
      layout.add_unit({&units_[first], rank_});
  }

 private:
  std::size_t rank_;
  double margin_;
  std::vector<double> units_;
  std::optional<InterpolatedDirections> interpolated_;
};

}  // namespace

INWARD_EXPORT(inward::stencil<Directions>())
