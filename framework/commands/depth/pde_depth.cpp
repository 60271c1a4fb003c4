#include "commands/depth/pde_depth.hpp"

#include <inward/cone_search.hpp>

#include "problem/point_tree.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

// In one dimension only the order matters, so each node goes to its place in that order, where no rounding
// can merge two of them. A probe goes half-way between two points.
Points places_in_order(const Points& nodes, Eigen::Index points) {
  std::vector<double> sorted(nodes.data(), nodes.data() + points);
  std::sort(sorted.begin(), sorted.end());
  return nodes.unaryExpr([&](double value) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    return static_cast<double>((first - sorted.begin()) + (last - sorted.begin())) / 2;
  });
}

// A kernel's width follows the standard deviation, which one gross outlier would set. So the nodes beyond 1.5
// median distances are drawn in along their own directions, in their order, to within 2.
Points with_tails_drawn_in(Points nodes, Eigen::Index points) {
  nodes.colwise() -= coordinate_medians(nodes.leftCols(points));
  const double radius = 1.5 * median_of(nodes.leftCols(points).colwise().norm());
  for (auto node : nodes.colwise()) {
    const double share = radius / node.norm();
    if (share < 1) node *= share * (4 - share) / 3;
  }
  return nodes;
}

Points positions_of(const Sample& sample, const PdeMethod& method) {
  const Eigen::Index points = sample.points.cols();
  Points nodes(sample.dimension(), points + sample.probes.cols());
  nodes << sample.points, sample.probes;
  if (method.usual_equation && sample.dimension() == 1) return places_in_order(nodes, points);
  if (method.smooths(sample.dimension())) return with_tails_drawn_in(std::move(nodes), points);
  return nodes;
}

Array array_of(const Eigen::Ref<const Points>& points) {
  return {{static_cast<std::size_t>(points.cols()), static_cast<std::size_t>(points.rows())},
          {points.data(), points.data() + points.size()}};
}

// `values`, and then zeros.
Array padded(std::vector<double> values, std::size_t size) {
  values.resize(size);
  return {{size}, std::move(values)};
}

std::vector<double> masses_of(const Sample& sample) {
  std::vector<double> masses(sample.counts.begin(), sample.counts.end());
  for (double& mass : masses) mass /= sample.total();
  return masses;
}

PdeDepths solve_on_points(const Sample& sample, const Points& nodes, Options options, const PdeMethod& method,
                          const Observer& observer) {
  options.set("points", array_of(nodes.leftCols(sample.points.cols())));
  if (method.reads_density) options.set("weights", padded(masses_of(sample), sample.counts.size()));
  Solution solution = solve(options, observer);
  return {std::move(solution.u.values), std::move(solution.report)};
}

// With a node for each of the input's rows, in its order. Equal rows take the least of their values.
PdeDepths solve_on_rows(const Sample& sample, const Points& nodes, Options options,
                        const Observer& observer) {
  Solution solution =
      solve(options.set("points", array_of(nodes(Eigen::indexing::all, sample.node_of_row))), observer);
  std::vector<double> depths(sample.counts.size(), HUGE_VAL);
  for (std::size_t row = 0; row < sample.node_of_row.size(); ++row) {
    double& depth = depths[sample.node_of_row[row]];
    depth = std::min(depth, solution.u.values[row]);
  }
  return {std::move(depths), std::move(solution.report)};
}

// Each probe with the points that would be its neighbours if it were one of them, as a directed graph.
Array edges_of_probes(const Points& nodes, Eigen::Index points) {
  const auto rank = static_cast<int>(nodes.rows());
  const PointTree tree({nodes.data(), static_cast<std::size_t>(points * rank)}, rank);
  const CloudSearch search(tree.raw());
  std::optional<ConeSearch> cones;
  const UsualNeighbours usual = usual_neighbours(rank, points);
  std::vector<std::uint32_t> outline;
  if (usual.cones > 0) {
    cones.emplace(search, rank, usual.cones);
    outline = outline_rows(search, Vector(nodes.data(), rank), spread_units(usual.outline, rank));
  }
  std::vector<std::vector<std::uint32_t>> lists(nodes.cols() - points, outline);
  parallel_ranges(lists.size(), 8, [&](std::size_t first, std::size_t last) {
    std::vector<ConeSearch::Found> found;
    for (std::size_t probe = first; probe < last; ++probe) {
      const Vector x(nodes.col(points + static_cast<Eigen::Index>(probe)).data(), rank);
      search.nearest(x, usual.k, lists[probe]);
      if (cones) cones->find(x, {}, found);
      for (const ConeSearch::Found& near : found) {
        if (near.row != INWARD_NO_NODE) lists[probe].push_back(near.row);
      }
    }
  });
  std::vector<double> ends;
  for (auto probe = static_cast<double>(points); const auto& rows : lists) {
    for (const std::uint32_t row : rows) ends.insert(ends.end(), {probe, static_cast<double>(row)});
    ++probe;
  }
  return {{ends.size() / 2, 2}, ends};
}

// The same scheme once more, with the sample as the boundary and the probes as unknowns without mass.
std::vector<double> extended_to_probes(const Sample& sample, const Points& nodes,
                                       const std::vector<double>& depths, const Options& first,
                                       const PdeMethod& method, const Observer& observer) {
  Options options;
  for (const auto& [key, values] : first.texts()) {
    if (key.starts_with("detect-")) continue;
    for (const std::string& value : values) options.add(key, value);
  }
  const auto count = static_cast<std::size_t>(nodes.cols());
  std::vector<double> unknown(count, 1);
  std::fill_n(unknown.begin(), depths.size(), 0);
  options.set("points", array_of(nodes))
      .set("domain", padded(std::move(unknown), count))
      .set("boundary-values", padded(depths, count))
      .set("neighborhood", "graph:edges=directed")
      .set("file", edges_of_probes(nodes, sample.points.cols()));
  if (method.reads_density) options.set("weights", padded(masses_of(sample), count));
  return solve(options, {.progress = observer.progress}).u.values;
}

// Sums of whole rows, along different paths, differ by rounding. That must not order rows of equal depth.
void restore_whole_counts(std::vector<double>& depths, double rows) {
  constexpr double rounding = 1e-11;
  for (double& depth : depths) {
    const double whole = std::round(depth * rows) / rows;
    if (std::abs(depth - whole) <= rounding * whole) depth = whole;
  }
}

}  // namespace

PdeDepths pde_depths(const Sample& sample, const PdeMethod& method, double effort, const Observer& observer) {
  const Points nodes = positions_of(sample, method);
  const Options options = method.completed(sample.dimension(), sample.points.cols(), effort);
  PdeDepths result = method.names_rows ? solve_on_rows(sample, nodes, options, observer)
                                       : solve_on_points(sample, nodes, options, method, observer);
  if (sample.probes.cols() > 0) {
    result.depths = extended_to_probes(sample, nodes, result.depths, options, method, observer);
  }
  restore_whole_counts(result.depths, sample.total());
  return result;
}

}  // namespace inward
