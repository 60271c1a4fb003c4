#include "commands/depth/outliers.hpp"

#include <tbb/combinable.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_sort.h>

#include <tuple>

#include "commands/depth/directions.hpp"

namespace inward {
namespace {

// The bagplot's factor, and the one that gives the boxplot's fences on a symmetric sample.
constexpr double fence_factor = 3, fence_factor_in_1d = 4;

// The bag of a few rows is a sliver, with most of the others outside its fence. So an outlier must also be
// this many median distances out, which is well within the fence of a round sample.
constexpr double least_distance = 2;

// The fence is drawn with this many pairs of sides. In 2-D it is then about 1% too wide at most, if it is
// round.
constexpr Eigen::Index sides_in_2d = 64, sides = 1024;

constexpr Eigen::Index block = 256;  // points in one matrix product

// Above two dimensions the deeper half reaches down to depths that a far cluster has too, and the cluster
// would hide inside its own fence. So there, rows beyond this many median distances go into the bag last.
constexpr double farthest_in_bag = 4;

// Among rows of equal depth, the nearer go in first.
std::vector<Eigen::Index> bag_of(const Sample& sample, std::span<const double> depths,
                                 const Eigen::VectorXd& distances) {
  std::vector<std::tuple<double, double, Eigen::Index>> order(sample.counts.size());
  const double far = sample.dimension() > 2 ? farthest_in_bag * median_of(distances) : HUGE_VAL;
  for (Eigen::Index i = 0; i < sample.points.cols(); ++i) {
    order[i] = {distances[i] > far ? HUGE_VAL : -depths[i], distances[i], i};
  }
  tbb::parallel_sort(order.begin(), order.end());
  std::vector<Eigen::Index> bag;
  for (double held = 0; held <= sample.total() / 2; held += sample.counts[bag.back()]) {
    bag.push_back(std::get<2>(order[bag.size()]));
  }
  return bag;
}

// The least and the greatest height of the bag along each direction, as two columns.
Eigen::ArrayX2d reach_of(const Points& bag, const Eigen::MatrixXd& directions) {
  const Eigen::ArrayX2d none = Eigen::ArrayX2d::Zero(directions.cols(), 2);
  const auto widen = [](Eigen::ArrayX2d& reach, const auto& low, const auto& high) {
    reach.col(0) = reach.col(0).min(low);
    reach.col(1) = reach.col(1).max(high);
  };
  tbb::combinable<Eigen::ArrayX2d> parts([&]() -> const Eigen::ArrayX2d& { return none; });
  tbb::parallel_for(Eigen::Index{0}, bag.cols(), block, [&](Eigen::Index first) {
    const Eigen::MatrixXd heights =
        directions.transpose() * bag.middleCols(first, std::min(block, bag.cols() - first));
    Eigen::ArrayX2d& reach = parts.local();
    for (const auto& point : heights.colwise()) widen(reach, point.array(), point.array());
  });
  Eigen::ArrayX2d reach = none;
  parts.combine_each([&](const Eigen::ArrayX2d& part) { widen(reach, part.col(0), part.col(1)); });
  return reach;
}

}  // namespace

std::vector<std::uint8_t> find_outliers(const Sample& sample, std::span<const double> depths,
                                        const Eigen::VectorXd& median) {
  const Eigen::Index dimension = sample.dimension(), points = sample.points.cols();
  const Eigen::VectorXd distances = distances_from(sample.points, coordinate_medians(sample.points));
  const Eigen::MatrixXd directions = spread_directions(dimension, dimension == 2 ? sides_in_2d : sides);
  const Points bag = sample.points(Eigen::all, bag_of(sample, depths, distances)).colwise() - median;
  const Eigen::ArrayX2d fence =
      reach_of(bag, directions) * (dimension == 1 ? fence_factor_in_1d : fence_factor);
  const double near = least_distance * median_of(distances_from(sample.points, median));

  std::vector<std::uint8_t> outside(points + sample.probes.cols());
  tbb::parallel_for(Eigen::Index{0}, static_cast<Eigen::Index>(outside.size()), [&](Eigen::Index node) {
    const auto point = node < points ? sample.points.col(node) : sample.probes.col(node - points);
    if ((point - median).norm() <= near) return;
    const Eigen::ArrayXd heights = directions.transpose() * (point - median);
    outside[node] = (heights < fence.col(0) || heights > fence.col(1)).any() ? 1 : 0;
  });
  return outside;
}

}  // namespace inward
