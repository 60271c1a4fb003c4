#include "commands/depth/class_depth.hpp"

#include <fmt/format.h>

#include "formats/text.hpp"
#include "runtime/parallel_sort.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

using Progress = std::function<void(double)>;

// Outlyingness that agrees to this share is equal but for rounding, as at the corners of a square.
constexpr double tied_outlyingness = 1e-8;

// For each node, 1 + the number of rows that are deeper, or as deep and less outlying.
std::vector<double> ranks_of(const Sample& sample, std::span<const double> depths,
                             std::span<const double> outlyingness) {
  using Key = std::pair<double, double>;
  const auto key = [&](std::size_t node, double factor) {
    return Key(-depths[node], factor * outlyingness[node]);
  };
  std::vector<std::pair<Key, double>> order(sample.counts.size());
  for (std::size_t point = 0; point < order.size(); ++point)
    order[point] = {key(point, 1), sample.counts[point]};
  parallel_sort(order.begin(), order.end());
  for (std::size_t i = 1; i < order.size(); ++i) order[i].second += order[i - 1].second;
  std::vector<double> ranks(depths.size());
  parallel_each(std::size_t{0}, ranks.size(), [&](std::size_t node) {
    const Key own = key(node, 1 - tied_outlyingness);
    const auto end =
        std::partition_point(order.begin(), order.end(), [&](const auto& row) { return row.first < own; });
    ranks[node] = 1 + (end == order.begin() ? 0 : std::prev(end)->second);
  });
  return ranks;
}

// Among the points that the outlyingness does not reject, which are half of the rows at least.
std::vector<Eigen::Index> deepest_points(const Sample& sample, std::span<const double> depths,
                                         const Outlyingness& outlyingness) {
  const auto key = [&](Eigen::Index point) { return std::pair(!outlyingness.rejects(point), depths[point]); };
  std::vector<Eigen::Index> deepest{0};
  for (Eigen::Index point = 1; point < sample.points.cols(); ++point) {
    if (key(point) < key(deepest[0])) continue;
    if (key(point) > key(deepest[0])) deepest.clear();
    deepest.push_back(point);
  }
  return deepest;
}

// Counts are left out, so that one column gets its usual median however often the two middle values occur.
Eigen::VectorXd mean_of(const Points& points) {
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(points.rows());
  double count = 0;
  for (const auto& point : points.colwise()) mean += (point - mean) / ++count;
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

void copy_outlyingness(std::span<const double> nodes, std::span<const std::uint32_t> node_of,
                       std::span<const std::size_t> rows, std::vector<double>& out) {
  for (std::size_t i = 0; i < rows.size(); ++i)
    out[rows[i]] = node_of[i] == Sample::off_the_flat ? HUGE_VAL : nodes[node_of[i]];
}

// The choice for the rows does not depend on the probes, so that these change no row's score.
void choose_exactness(const Sample& sample, Exactness wanted, ClassSummary& summary) {
  const Eigen::Index dimension = sample.dimension(), points = sample.points.cols();
  if (wanted == Exactness::exact && dimension > 3) {
    throw Error(fmt::format(
        "--halfspace exact is for up to 3 dimensions, and the data have {}; choose fewer --columns, "
        "or give --halfspace bound",
        dimension));
  }
  const auto exact = [&](Eigen::Index probes) {
    return dimension == 1 || wanted == Exactness::exact ||
           (wanted == Exactness::where_quick && exact_depth_is_quick(dimension, points, probes));
  };
  summary.exact = exact(0);
  summary.exact_query = exact(sample.probes.cols());
}

// `nodes` are in the input's units.
std::vector<double> halfspace_depths(const Sample& sample, const Points& nodes, double effort,
                                     ClassSummary& summary, const Progress& progress) {
  const Eigen::Index dimension = sample.dimension(), points = sample.points.cols(),
                     probes = sample.probes.cols();
  std::vector<std::uint32_t> weights(points + probes);
  if (dimension == 1 || !summary.exact_query) {  // in one dimension, one direction is all there is
    summary.effort = usual_effort(dimension, points, effort);
    weights = least_halfspace_weights(sample.points, sample.counts, sample.probes, summary.effort, progress);
  }
  if (dimension > 1 && summary.exact) {
    Points spanning(dimension, points + probes);
    if (sample.spanning_columns.empty()) {
      spanning << sample.points, sample.probes;
    } else {
      spanning = nodes(sample.spanning_columns, Eigen::indexing::all);
    }
    const ExactSample exact(spanning.leftCols(points), sample.counts);
    std::ranges::copy(exact_weights(exact, progress), weights.begin());
    if (summary.exact_query)
      std::ranges::copy(exact_weights(exact, spanning.rightCols(probes), progress), weights.begin() + points);
  }
  std::vector<double> depths(weights.begin(), weights.end());
  for (double& depth : depths) depth /= sample.total();
  return depths;
}

// In up to four dimensions the half-space depth is exact or nearly, so it shows the other's error. On normal
// samples of 300 to 6000 rows that is at most 0.03, and a small table can be a few rows off.
std::optional<double> large_error_of_pde(const Sample& sample, const Scores& nodes) {
  constexpr double usual_share = 0.04, usual_rows = 10;
  if (sample.dimension() > 4) return std::nullopt;
  double error = 0;
  for (Eigen::Index point = 0; point < sample.points.cols(); ++point)
    error = std::max(error, std::abs(nodes.pde_depth[point] - nodes.halfspace_depth[point]));
  return error > std::max(usual_share, usual_rows / sample.total()) ? std::optional(error) : std::nullopt;
}

// For two columns. `points` are the sample's, in the input's units.
void find_regions(const Sample& sample, const Points& points, std::span<const double> depths,
                  const DepthMethod& method, ClassSummary& summary, const Progress& progress) {
  if (!summary.exact && !method.regions) return;
  const ExactSample exact(points, sample.counts);
  // A bound is no known depth, nor is that of a nearly flat sample, which was found within its flat.
  const bool known = summary.exact && sample.dimension() == 2;
  const double deepest_row = *std::max_element(depths.begin(), depths.begin() + points.cols());
  summary.tukey_median = tukey_median(exact, known ? std::lround(deepest_row * sample.total()) : 1);
  if (!method.regions) return;
  const double deepest = summary.tukey_median->weight / sample.total();
  summary.bagplot.regions =
      depth_regions(exact, method.levels.empty() ? default_levels(0, deepest) : method.levels, progress);
}

void outline_bagplot(const Points& points, std::span<const Eigen::Index> bag, std::span<const double> outlier,
                     ClassSummary& summary) {
  Points deep(2, bag.size() + 1);
  deep << points(Eigen::indexing::all, bag), summary.median;
  summary.bagplot.bag = hull_of(deep);
  if (const auto factor = summary.outliers.fence)
    summary.bagplot.fence = enlarged(summary.bagplot.bag, summary.median, *factor);
  std::vector<Eigen::Index> inliers;
  for (Eigen::Index point = 0; point < points.cols(); ++point)
    if (outlier[point] == 0) inliers.push_back(point);
  summary.bagplot.loop = hull_of(points(Eigen::indexing::all, inliers));
}

// The ranks, the median and the outliers, from the depth that they follow.
void order_nodes(const Sample& sample, const Points& points, const DepthMethod& method,
                 const Outlyingness& outlyingness, bool depths_tie, Scores& nodes, ClassSummary& summary) {
  std::vector<double> followed = method.rank_by_pde ? nodes.pde_depth : nodes.halfspace_depth;
  if (depths_tie) std::fill(followed.begin(), followed.end(), 0);
  nodes.rank = ranks_of(sample, followed, outlyingness.distance);
  const std::vector<Eigen::Index> deepest = deepest_points(sample, followed, outlyingness);
  summary.median = mean_of(points(Eigen::indexing::all, deepest));
  Eigen::VectorXd centre = mean_of(sample.points(Eigen::indexing::all, deepest));
  if (!method.rank_by_pde && summary.exact && summary.tukey_median && sample.dimension() == 2) {
    summary.median = Eigen::Vector2d(summary.tukey_median->centroid.data());
    centre = sample.place(summary.median);
  }

  summary.outliers = method.outliers.completed(sample.dimension());
  const std::vector<Eigen::Index> bag = bag_of(sample, nodes.rank, outlyingness);
  if (const auto factor = summary.outliers.fence) nodes.outlier = outside_fence(sample, bag, centre, *factor);
  if (const auto level = summary.outliers.false_alarms) {
    nodes.outlier.clear();
    for (const double chance : outlyingness.chance) nodes.outlier.push_back(chance < *level ? 1 : 0);
  }
  if (method.bagplot && points.rows() == 2) outline_bagplot(points, bag, nodes.outlier, summary);
}

}  // namespace

ClassSummary find_class_depth(const Class& group, const Observations& data, const Observations* query,
                              const DepthMethod& method, DetailedDepths& depths, Journal& journal) {
  const std::string prefix = group.label.empty() ? "" : fmt::format("class {}: ", excerpt(group.label));
  const auto warn = [&](const std::string& message) { journal.warn(prefix + message); };
  const Points rows = data.values(Eigen::indexing::all, group.rows);
  const Points asked =
      query != nullptr ? query->values(Eigen::indexing::all, group.query_rows) : Points(rows.rows(), 0);
  ClassSummary summary{
      method.scaling.value_or(usual_scaling(rows.cols(), rows.rows(), data.image.has_value()))};
  const Sample sample = make_sample(rows, asked, summary.scaling, data.names, warn);
  summary.distinct_rows = sample.counts.size();
  journal.lap("scale");

  const Points originals = sample.nodes_among(rows, asked), points = originals.leftCols(sample.points.cols());
  Scores nodes{{1}, {1}, {1}, {0}};
  Outlyingness outlyingness{.distance = {0}};
  if (summary.distinct_rows == 1) {
    warn("there is only one distinct row, whose depth is 1");
    summary.median = points.col(0);
  } else {
    summary.dimension = sample.dimension();
    choose_exactness(sample, method.halfspace, summary);
    bool depths_tie = false;
    if (sample.points.cols() <= sample.dimension() + 1 && !data.image) {
      // In many dimensions the two depths then differ from row to row mostly by the luck of the directions.
      depths_tie = sample.dimension() > most_searched_dimensions && method.pde.usual_equation;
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
    const Progress halfspaces = [&](double done) { progress("half-spaces", done); };
    nodes.halfspace_depth = halfspace_depths(sample, originals, method.effort, summary, halfspaces);
    if (rows.rows() == 2 && !data.image)
      find_regions(sample, points, nodes.halfspace_depth, method, summary, halfspaces);
    // Beyond a detected boundary the solution is 0, which a probe cannot tell from its neighbours.
    for (std::size_t node = 0; method.pde.detects_boundary() && node < nodes.pde_depth.size(); ++node) {
      if (nodes.halfspace_depth[node] == 0) nodes.pde_depth[node] = 0;
    }
    if (const auto error = large_error_of_pde(sample, nodes); error && method.pde.usual_equation) {
      warn(
          fmt::format("pde_depth is up to {:.2g} off halfspace_depth, as it can be between far clusters; "
                      "use halfspace_depth and --rank-by halfspace, or score each cluster with --by",
                      *error));
    }
    journal.lap("half-spaces");

    // Images and other wide data that keep their own scale have no covariance worth its cost.
    const bool wide = data.image || static_cast<std::size_t>(rows.rows()) >= wide_columns;
    outlyingness = find_outlyingness(
        sample, rows, originals, wide && (summary.scaling != Scaling::whiten || rows.rows() > rows.cols()));
    summary.affine_invariant = outlyingness.affine_invariant;
    order_nodes(sample, points, method, outlyingness, depths_tie, nodes, summary);
    if (outlyingness.flat_bulk && summary.outliers.false_alarms) {
      warn(
          "most rows share one value of a column, or obey another linear relation exactly, so every row that "
          "does not is an outlier; if that column is a flag or mostly zero, leave it out with --exclude");
    }
  }
  copy_outlyingness(outlyingness.distance, sample.node_of_row, group.rows, depths.outlyingness);
  copy_outlyingness(outlyingness.distance, sample.node_of_query, group.query_rows, depths.query_outlyingness);
  copy_scores(nodes, sample.node_of_row, group.rows, sample.total(), depths.data);
  copy_scores(nodes, sample.node_of_query, group.query_rows, sample.total(), depths.query);
  journal.lap("outliers");
  return summary;
}

}  // namespace inward
