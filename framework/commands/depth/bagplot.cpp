#include "commands/depth/bagplot.hpp"

#include <cmath>
#include <numeric>

#include "pictures/convex_polygon.hpp"

namespace inward {

Polygon hull_of(const Points& points) {
  Polygon sorted;
  for (const auto& point : points.colwise()) sorted.push_back({point[0], point[1]});
  std::sort(sorted.begin(), sorted.end());
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  return hull_of_sorted(sorted);
}

Polygon enlarged(Polygon polygon, const Eigen::VectorXd& centre, double factor) {
  for (Point2& corner : polygon)
    for (const int axis : {0, 1}) corner[axis] = centre[axis] + factor * (corner[axis] - centre[axis]);
  return polygon;
}

std::vector<DepthRegion> depth_regions(const ExactSample& sample, std::span<const double> depths,
                                       const std::function<void(double)>& progress) {
  constexpr double rounding = 1e-12;  // 0.07 of 100 rows is 7, though the product is above it
  const double rows = std::accumulate(sample.weights.begin(), sample.weights.end(), 0.0);
  std::vector<DepthRegion> regions;
  for (std::size_t i = 0; i < depths.size(); ++i) {
    progress(static_cast<double>(i) / static_cast<double>(depths.size()));
    Polygon polygon =
        depth_region(sample, static_cast<std::uint32_t>(std::ceil(depths[i] * rows * (1 - rounding))));
    if (!polygon.empty()) regions.push_back({depths[i], std::move(polygon)});
  }
  return regions;
}

}  // namespace inward
