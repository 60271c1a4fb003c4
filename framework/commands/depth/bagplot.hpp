// The polygons of a table with two columns.
#pragma once

#include "commands/depth/depth_regions.hpp"

namespace inward {

struct DepthRegion {
  double depth = 0;  // a share of the rows
  Polygon polygon;
};

struct Bagplot {
  Polygon bag, fence, loop;  // there is no fence if the outlyingness decides
  std::vector<DepthRegion> regions;
};

Polygon hull_of(const Points& points);

Polygon enlarged(Polygon polygon, const Eigen::VectorXd& centre, double factor);

// Those that are not empty.
std::vector<DepthRegion> depth_regions(const ExactSample& sample, std::span<const double> depths,
                                       const std::function<void(double)>& progress);

}  // namespace inward
