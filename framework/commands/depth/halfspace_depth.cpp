#include "commands/depth/halfspace_depth.hpp"

#include "commands/depth/directions.hpp"
#include "commands/depth/halfspace_descent.hpp"
#include "commands/depth/halfspace_sweep.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

constexpr Eigen::Index batches = 8;  // between reports of progress

}  // namespace

// The error that a given effort leaves falls as the sample grows, so small samples get more, at a fixed cost.
// The numbers keep the mean error on the tables in docs/performance.md below a third of 0.001 in 2-D and of
// 0.005 in 3-D and 4-D.
HalfspaceEffort usual_effort(Eigen::Index dimension, Eigen::Index points, double effort) {
  const auto n = static_cast<double>(points);
  const auto count = [&](double wanted, double least, double most) {
    return static_cast<Eigen::Index>(effort * std::clamp(wanted, least, most));
  };
  if (dimension == 1) return {.directions = 1};
  if (dimension > most_searched_dimensions) return {.directions = count(0, 1024, 1024)};
  if (dimension == 2) return {count(1.28e6 / n, 128, 2048), count(5e6 / (n * n), 0, 2)};
  return {count(2e7 / n, 1024, 8192), count(2e7 / (n * n), 0, 256)};
}

std::vector<std::uint32_t> least_halfspace_weights(const Points& points,
                                                   std::span<const std::uint32_t> weights,
                                                   const Points& probes, const HalfspaceEffort& effort,
                                                   const std::function<void(double)>& progress) {
  const Eigen::Index dimension = points.rows(), count = points.cols() + probes.cols();
  Eigen::MatrixXd coordinates(count, dimension);
  coordinates.topRows(points.cols()) = points.transpose();
  coordinates.bottomRows(probes.cols()) = probes.transpose();
  std::vector<std::uint32_t> own(weights.begin(), weights.end());
  own.resize(count, 0);
  double steps = 0;
  const auto advance = [&] { progress(++steps / (2 * batches)); };

  HalfspaceSweep sweep(coordinates, own);
  const Eigen::MatrixXd spread = spread_directions(dimension, std::max<Eigen::Index>(effort.directions, 1));
  for (Eigen::Index batch = 0; batch < batches; ++batch, advance()) {
    const Eigen::Index first = batch * spread.cols() / batches, last = (batch + 1) * spread.cols() / batches;
    sweep.try_directions(spread.middleCols(first, last - first));
  }

  std::vector<std::uint32_t> least(count);
  const Eigen::MatrixXd turns = normal_matrix(dimension, effort.turns, 0);
  for (Eigen::Index batch = 0; batch < batches; ++batch, advance()) {
    parallel_each(batch * count / batches, (batch + 1) * count / batches, [&](Eigen::Index i) {
      least[i] = sweep.least_weight(i);
      if (effort.turns == 0 || least[i] == own[i]) return;
      least[i] = std::min(least[i], descend(coordinates.topRows(points.cols()), weights, coordinates.row(i),
                                            sweep.best_direction(i), turns, own[i]));
    });
  }
  return least;
}

}  // namespace inward
