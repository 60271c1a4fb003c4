// The paper's interpolated stencil: directions to points that are spread evenly over a square, or a cube. The
// sample on each is interpolated, so more directions need no longer arms.
#include <inward/plugin.hpp>

#include "geometry/lattice.hpp"
#include "stencils/interpolated_directions.hpp"

namespace {

using namespace inward;

// At equal steps along half the square's perimeter, from (1, 0).
std::vector<Ray> half_square(int count) {
  std::vector<Ray> rays;
  for (int i = 0; i < count; ++i) {
    const double way = 4.0 * i / count;
    rays.push_back({std::clamp(2 - way, -1.0, 1.0), std::min({way, 1.0, 4 - way}), 0});
  }
  return rays;
}

// The surface of the block of half-width m has 12 m^2 + 1 pairs of opposite nodes. From the least block that
// has enough, this takes an axis, and then each time the pair that is farthest from those taken.
std::vector<Ray> half_cube(int count) {
  int m = 1;
  while (12 * m * m + 1 < count) ++m;
  const std::vector<int> steps = lattice_steps({m, m, m}, [&](std::span<const int> step) {
    return std::max({std::abs(step[0]), std::abs(step[1]), std::abs(step[2])}) == m;
  });
  std::vector<Ray> pairs, rays;
  for (std::size_t i = 0; i < steps.size() / 2; i += 3) {
    pairs.push_back(unit_ray({1.0 * steps[i], 1.0 * steps[i + 1], 1.0 * steps[i + 2]}));
  }
  std::vector<double> cosines(pairs.size(), 0);
  for (Ray next = {1, 0, 0}; std::ssize(rays) < count;) {
    rays.push_back(next);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      // Among pairs that are equally far, the one nearest to an axis wins.
      const double on_axis = std::max({std::abs(pairs[i][0]), std::abs(pairs[i][1]), std::abs(pairs[i][2])});
      cosines[i] = std::max(cosines[i], std::abs(dot(pairs[i], next)) + RaySampler::rounding * (1 - on_axis));
    }
    next = pairs[std::min_element(cosines.begin(), cosines.end()) - cosines.begin()];
  }
  return rays;
}

// The paper takes 16 at 32 x 32, 48 at 96 x 96 and 240 at 512 x 512. In 3-D, 98 are as dense as 16 in 2-D.
int default_count(const Nodes& grid) {
  if (grid.dimension() == 3) return 98;
  const double side = std::sqrt(static_cast<double>(grid.size()));
  return 8 * static_cast<int>(std::clamp(std::round(side / 16), 2.0, 30.0));
}

class Ring {
 public:
  static constexpr About about{.name = "ring",
                               .summary = "any number of directions, with their samples interpolated",
                               .domains = grids,
                               .min_dimension = 2,
                               .max_dimension = 3,
                               .provides = feature::neighbours | InterpolatedDirections::samples};
  static constexpr Parameter parameters[] = {
      integer("count", 0, 0, 2048,
              "how many; even, or 0 for half the grid's side (16 to 240) in 2-D, and 98 in 3-D")};

  explicit Ring(const Setup& setup) : directions_(setup) {
    const int count = setup.integer("count") > 0 ? setup.integer("count") : default_count(setup.domain());
    const int fewest = 2 * setup.dimension();
    if (count % 2 != 0 || count < fewest) {
      throw std::invalid_argument("count must be even and at least " + std::to_string(fewest) +
                                  ", since each direction comes with its opposite; try count=" +
                                  std::to_string(std::max(8, count + count % 2)));
    }
    rays_ = setup.dimension() == 2 ? half_square(count / 2) : half_cube(count / 2);
    for (int i = 0; i < count / 2; ++i) rays_.push_back(opposite(rays_[i]));
    setup.note("count", count);
  }

  void build(const Patch& patch, Layout& layout) const { directions_.add(rays_, patch, layout); }

 private:
  InterpolatedDirections directions_;
  std::vector<Ray> rays_;
};

}  // namespace

INWARD_EXPORT(inward::stencil<Ring>())
