#include "commands/depth/outliers.hpp"

#include "commands/depth/directions.hpp"
#include "runtime/parallel_sort.hpp"
#include "runtime/per_thread.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

// The bagplot's factor, and the one that gives the boxplot's fences on a symmetric sample.
constexpr double fence_factor = 3, fence_factor_in_1d = 4;

// The bag of a few rows is a sliver, with most of the others outside its fence. So an outlier must also be
// this many median distances out at the usual factor, which is well within the fence of a round sample.
constexpr double least_distance = 2;

// The fence is drawn with this many pairs of sides. In 2-D it is then about 1% too wide at most, if it is
// round.
constexpr Eigen::Index sides_in_2d = 64, sides = 1024;

constexpr Eigen::Index block = 256;  // points in one matrix product

// A rejected row is detached if a gap of this ratio in outlyingness parts it from the rest, or if it is this
// far out. The long tails of skewed tables have no such gap near the bag, and so keep the classical one.
constexpr double detaching_gap = 2, surely_detached = 100;

// The outlyingness from which rejected rows are detached.
double detached_from(const Sample& sample, const Outlyingness& outlyingness) {
  double reach = 0;
  std::vector<double> rejected;
  for (std::size_t point = 0; point < sample.counts.size(); ++point) {
    if (outlyingness.rejects(point)) {
      rejected.push_back(outlyingness.distance[point]);
    } else {
      reach = std::max(reach, outlyingness.distance[point]);
    }
  }
  std::sort(rejected.begin(), rejected.end());
  for (const double distance : rejected) {
    if (distance > std::min(detaching_gap * reach, surely_detached)) return distance;
    reach = std::max(reach, distance);
  }
  return HUGE_VAL;
}

double usual_factor(Eigen::Index dimension) { return dimension == 1 ? fence_factor_in_1d : fence_factor; }

// The least and the greatest height of the bag along each direction, as two columns.
Eigen::ArrayX2d reach_of(const Points& bag, const Eigen::MatrixXd& directions) {
  const Eigen::ArrayX2d none = Eigen::ArrayX2d::Zero(directions.cols(), 2);
  const auto widen = [](Eigen::ArrayX2d& reach, const auto& low, const auto& high) {
    reach.col(0) = reach.col(0).min(low);
    reach.col(1) = reach.col(1).max(high);
  };
  PerThread<Eigen::ArrayX2d> parts([&] { return Eigen::ArrayX2d(none); });
  parallel_each(Eigen::Index{0}, bag.cols(), block, [&](Eigen::Index first) {
    const Eigen::MatrixXd heights =
        directions.transpose() * bag.middleCols(first, std::min(block, bag.cols() - first));
    Eigen::ArrayX2d& reach = parts.local();
    for (const auto& point : heights.colwise()) widen(reach, point.array(), point.array());
  });
  Eigen::ArrayX2d reach = none;
  parts.for_each([&](const Eigen::ArrayX2d& part) { widen(reach, part.col(0), part.col(1)); });
  return reach;
}

}  // namespace

OutlierRule OutlierRule::completed(Eigen::Index dimension) const {
  if (fence || false_alarms) return *this;
  return dimension <= 2 ? OutlierRule{.fence = usual_factor(dimension)}
                        : OutlierRule{.false_alarms = usual_false_alarms};
}

std::vector<Eigen::Index> bag_of(const Sample& sample, std::span<const double> ranks,
                                 const Outlyingness& outlyingness) {
  std::vector<std::pair<double, Eigen::Index>> order(sample.counts.size());
  const double far = detached_from(sample, outlyingness);
  for (Eigen::Index i = 0; i < sample.points.cols(); ++i) {
    const bool detached = outlyingness.rejects(i) && outlyingness.distance[i] >= far;
    order[i] = {ranks[i] + (detached ? sample.total() : 0), i};
  }
  parallel_sort(order.begin(), order.end());
  std::vector<Eigen::Index> bag;
  double held = 0;
  for (const auto& [rank, point] : order) {
    if (held > sample.total() / 2 && rank > order[bag.size() - 1].first) break;
    bag.push_back(point);
    held += sample.counts[point];
  }
  return bag;
}

std::vector<double> outside_fence(const Sample& sample, std::span<const Eigen::Index> bag,
                                  const Eigen::VectorXd& median, double factor) {
  const Eigen::Index dimension = sample.dimension(), points = sample.points.cols();
  const Eigen::MatrixXd directions = spread_directions(dimension, dimension == 2 ? sides_in_2d : sides);
  const Eigen::ArrayX2d fence =
      factor * reach_of(sample.points(Eigen::indexing::all, bag).colwise() - median, directions);
  const double near = least_distance * std::min(1.0, factor / usual_factor(dimension)) *
                      median_of(distances_from(sample.points, median));

  std::vector<double> outside(points + sample.probes.cols());
  parallel_each(Eigen::Index{0}, static_cast<Eigen::Index>(outside.size()), [&](Eigen::Index node) {
    const auto point = node < points ? sample.points.col(node) : sample.probes.col(node - points);
    if ((point - median).norm() <= near) return;
    const Eigen::ArrayXd heights = directions.transpose() * (point - median);
    outside[node] = (heights < fence.col(0) || heights > fence.col(1)).any() ? 1 : 0;
  });
  return outside;
}

}  // namespace inward
