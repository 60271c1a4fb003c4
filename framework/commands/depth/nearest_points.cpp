#include "commands/depth/nearest_points.hpp"

#include <nanoflann.hpp>

#include "runtime/threads.hpp"

namespace inward {
namespace {

struct TreePoints {
  const Points& points;
  std::size_t kdtree_get_point_count() const { return points.cols(); }
  double kdtree_get_pt(std::size_t point, std::size_t axis) const { return points(axis, point); }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

}  // namespace

Eigen::MatrixX<std::uint32_t> nearest_points(const Points& points, const Points& probes, Eigen::Index k) {
  const TreePoints source{points};
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Adaptor<double, TreePoints>, TreePoints> tree(
      static_cast<int>(points.rows()), source);
  Eigen::MatrixX<std::uint32_t> nearest(k, probes.cols());
  parallel_ranges(probes.cols(), 8, [&](std::size_t first, std::size_t last) {
    std::vector<double> squared(k);
    for (std::size_t i = first; i < last; ++i) {
      tree.knnSearch(probes.col(i).data(), k, nearest.col(i).data(), squared.data());
    }
  });
  return nearest;
}

}  // namespace inward
