#include "commands/depth/class_depth.hpp"

#include <fmt/format.h>
#include <tbb/parallel_sort.h>

#include "commands/depth/outliers.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

// For each node, 1 + the number of rows that are deeper.
std::vector<double> ranks_of(const Sample& sample, std::span<const double> depths) {
  std::vector<std::pair<double, std::uint32_t>> order(depths.size());
  for (std::uint32_t node = 0; node < depths.size(); ++node) order[node] = {-depths[node], node};
  tbb::parallel_sort(order.begin(), order.end());
  std::vector<double> ranks(depths.size());
  double passed = 0, rank = 1;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i > 0 && order[i].first != order[i - 1].first) rank = passed + 1;
    const std::uint32_t node = order[i].second;
    ranks[node] = rank;
    if (node < sample.counts.size()) passed += sample.counts[node];
  }
  return ranks;
}

// The mean of `position(point)` over the deepest points. Counts are left out, so that one column gets its
// usual median however often the two middle values occur.
template <class Position>
Eigen::VectorXd mean_of_deepest(const Sample& sample, std::span<const double> ranks,
                                const Position& position) {
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(position(0).size());
  double count = 0;
  for (std::size_t point = 0; point < sample.counts.size(); ++point) {
    if (ranks[point] == 1) mean += (position(point) - mean) / ++count;
  }
  return mean;
}

void copy_scores(const Scores& nodes, std::span<const std::uint32_t> node_of,
                 std::span<const std::size_t> rows, double total, Scores& out) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool off = node_of[i] == Sample::off_the_flat;
    out.pde_depth[rows[i]] = off ? 0 : nodes.pde_depth[node_of[i]];
    out.halfspace_depth[rows[i]] = off ? 0 : nodes.halfspace_depth[node_of[i]];
    out.rank[rows[i]] = off ? total + 1 : nodes.rank[node_of[i]];
    out.outlier[rows[i]] = off ? 1 : nodes.outlier[node_of[i]];
  }
}

std::vector<double> halfspace_depths(const Sample& sample, const HalfspaceEffort& effort,
                                     const std::function<void(double)>& progress) {
  const auto weights = least_halfspace_weights(sample.points, sample.counts, sample.probes, effort, progress);
  std::vector<double> depths(weights.begin(), weights.end());
  for (double& depth : depths) depth /= sample.total();
  return depths;
}

}  // namespace

ClassSummary find_class_depth(const Class& group, const Observations& data, const Observations* query,
                              const DepthMethod& method, Depths& depths, Journal& journal) {
  const std::string prefix = group.label.empty() ? "" : fmt::format("class {}: ", excerpt(group.label));
  const auto warn = [&](const std::string& message) { journal.warn(prefix + message); };
  const Points rows = data.values(Eigen::all, group.rows);
  const Points asked =
      query != nullptr ? query->values(Eigen::all, group.query_rows) : Points(rows.rows(), 0);
  ClassSummary summary{
      method.scaling.value_or(usual_scaling(rows.cols(), rows.rows(), data.image.has_value()))};
  const Sample sample = make_sample(rows, asked, summary.scaling, data.names, warn);
  summary.distinct_rows = sample.counts.size();
  journal.lap("scale");

  Scores nodes{{1}, {1}, {1}, {0}};
  if (summary.distinct_rows == 1) {
    warn("there is only one distinct row, whose depth is 1");
  } else {
    summary.dimension = sample.dimension();
    if (sample.points.cols() <= sample.dimension() + 1 && !data.image) {
      warn(
          fmt::format("with {} distinct rows in {} columns, every row can be cut off by itself: exact depth "
                      "cannot order them, and any order here is only a stand-in",
                      summary.distinct_rows, rows.rows()));
    }
    const auto progress = [&](const std::string& stage, double done) {
      journal.progress((prefix + stage).c_str(), done);
      return true;
    };
    PdeDepths pde = pde_depths(sample, method.pde, method.effort, {progress, warn});
    summary.smoothed = method.pde.smooths(sample.dimension());
    nodes.pde_depth = std::move(pde.depths);
    summary.solve_report = std::move(pde.report);
    journal.lap("pde");
    summary.effort = usual_effort(sample.dimension(), sample.points.cols(), method.effort);
    nodes.halfspace_depth =
        halfspace_depths(sample, summary.effort, [&](double done) { progress("half-spaces", done); });
    // Beyond a detected boundary the solution is 0, which a probe cannot tell from its neighbours.
    for (std::size_t node = 0; method.pde.detects_boundary() && node < nodes.pde_depth.size(); ++node) {
      if (nodes.halfspace_depth[node] == 0) nodes.pde_depth[node] = 0;
    }
    journal.lap("half-spaces");

    const std::vector<double>& followed = method.rank_by_pde ? nodes.pde_depth : nodes.halfspace_depth;
    nodes.rank = ranks_of(sample, followed);
    const auto centre =
        mean_of_deepest(sample, nodes.rank, [&](std::size_t point) { return sample.points.col(point); });
    const std::vector<std::uint8_t> outside = find_outliers(sample, followed, centre);
    nodes.outlier.assign(outside.begin(), outside.end());
  }
  summary.median = mean_of_deepest(sample, nodes.rank,
                                   [&](std::size_t point) { return rows.col(sample.row_of_point[point]); });
  copy_scores(nodes, sample.node_of_row, group.rows, sample.total(), depths.data);
  copy_scores(nodes, sample.node_of_query, group.query_rows, sample.total(), depths.query);
  journal.lap("outliers");
  return summary;
}

}  // namespace inward
