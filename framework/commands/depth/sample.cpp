#include "commands/depth/sample.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/QR>
#include <numeric>
#include <span>

#include "commands/depth/column_scale.hpp"
#include "commands/depth/distinct_rows.hpp"
#include "commands/depth/halfspace_depth.hpp"
#include "commands/depth/observations.hpp"
#include "commands/depth/robust_frame.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

using Warn = std::function<void(const std::string&)>;

// Below this, the thinnest direction may be no more than the rounding of values with three or four digits.
constexpr double suspect_thinness = 1e-3;

void warn_of_flatness(const ColumnScale& scale, const RobustFrame& whitening, const Points& mapped,
                      const std::vector<std::string>& names, const Warn& warn) {
  std::vector<std::string> constant, related;
  for (const Eigen::Index column : whitening.related_columns()) {
    (scale.is_constant(column) ? constant : related).push_back(excerpt(names[column]));
  }
  if (!constant.empty()) warn(fmt::format("constant columns play no part: {}", fmt::join(constant, ", ")));
  if (!related.empty() && mapped.cols() > mapped.rows() + 1) {
    warn(fmt::format("the columns {} are collinear, so depth is found in {} dimension{}",
                     fmt::join(related, ", "), mapped.rows(), mapped.rows() == 1 ? "" : "s"));
  }
  if (whitening.thinness() < suspect_thinness) {
    warn(
        "the columns are nearly collinear, and what is left over counts as much as any direction; "
        "if one column is computed from others, leave it out with --columns");
  }
}

// Beyond these sizes, squared distances are not safe.
void require_plain_sizes(const Points& rows, const Points& query) {
  constexpr double least = 1e-100, most = 1e39;
  const double size = rows.lpNorm<Eigen::Infinity>();
  if ((size == 0 || size >= least) && std::max(size, query.lpNorm<Eigen::Infinity>()) <= most) return;
  throw Error(fmt::format(
      "data that keep their own scale must have sizes from {:g} to {:g}; give --scale columns", least, most));
}

// The least of the rows at each node, so that the choice does not depend on their order.
std::vector<std::uint32_t> least_rows(const Points& rows, const std::vector<std::uint32_t>& node_of_row,
                                      std::uint32_t first_node, std::size_t nodes) {
  constexpr std::uint32_t none = -1;
  std::vector<std::uint32_t> least(nodes, none);
  for (std::uint32_t row = 0; row < rows.cols(); ++row) {
    if (node_of_row[row] < first_node || node_of_row[row] == Sample::off_the_flat) continue;
    std::uint32_t& held = least[node_of_row[row] - first_node];
    if (held == none || std::ranges::lexicographical_compare(std::span(&rows(0, row), rows.rows()),
                                                             std::span(&rows(0, held), rows.rows())))
      held = row;
  }
  return least;
}

// Rows that are far fewer than the columns lie in a flat of few dimensions. This rotates them into it, which
// changes no distance. One more coordinate holds a probe's distance from the flat.
void rotate_into_span(Points& points, Points& probes, Eigen::Index least_dimension) {
  const Eigen::VectorXd centre = coordinate_medians(points);
  const Eigen::Index count = points.cols(), dimension = std::max(count + 1, least_dimension);
  const Eigen::HouseholderQR<Points> qr(points.colwise() - centre);
  points = Points::Zero(dimension, count);
  points.topRows(count) = qr.matrixQR().topRows(count).triangularView<Eigen::Upper>();
  Points rotated = Points::Zero(dimension, probes.cols());
  for (Eigen::Index i = 0; i < probes.cols(); ++i) {
    const Eigen::VectorXd probe = qr.householderQ().transpose() * (probes.col(i) - centre);
    rotated.col(i).head(count + 1) << probe.head(count), probe.tail(probe.size() - count).norm();
  }
  probes = std::move(rotated);
}

void warn_of_merged_rows(const Points& rows, const Sample& sample, const Warn& warn) {
  for (std::uint32_t row = 0; row < rows.cols(); ++row) {
    if (rows.col(sample.row_of_point[sample.node_of_row[row]]) == rows.col(row)) continue;
    return warn(
        "some rows differ by less than 1e-9 of each column's spread, and are treated as equal; "
        "if such differences matter, take logarithms or use --scale none");
  }
}

void place_query(const Points& query, const DistinctRows& data, Sample& sample) {
  const DistinctRows distinct = distinct_rows(query);
  std::vector<std::uint32_t> nodes, probes;
  for (std::uint32_t i = 0; i < distinct.points.cols(); ++i) {
    const auto equal = data.find(distinct.points.col(i).data());
    nodes.push_back(equal.value_or(data.counts.size() + probes.size()));
    if (!equal) probes.push_back(i);
  }
  sample.probes = distinct.points(Eigen::indexing::all, probes);
  for (const std::uint32_t i : distinct.of_row) sample.node_of_query.push_back(nodes[i]);
}

template <class InFlat>
void drop_probes_off_the_flat(Sample& sample, const InFlat& in_flat) {
  const std::size_t points = sample.counts.size();
  std::vector<std::uint32_t> nodes, kept;
  for (std::uint32_t i = 0; i < sample.probes.cols(); ++i) {
    nodes.push_back(in_flat(sample.probes.col(i)) ? points + kept.size() : Sample::off_the_flat);
    if (nodes.back() != Sample::off_the_flat) kept.push_back(i);
  }
  sample.probes = sample.probes(Eigen::indexing::all, kept).eval();
  for (std::uint32_t& node : sample.node_of_query) node = node < points ? node : nodes[node - points];
}

}  // namespace

Points Sample::nodes_among(const Points& rows, const Points& query) const {
  Points nodes(rows.rows(), row_of_point.size() + row_of_probe.size());
  nodes << rows(Eigen::indexing::all, row_of_point), query(Eigen::indexing::all, row_of_probe);
  return nodes;
}

const char* scaling_name(Scaling scaling) {
  return scaling == Scaling::whiten ? "whiten" : scaling == Scaling::columns ? "columns" : "none";
}

Scaling usual_scaling(Eigen::Index rows, Eigen::Index columns, bool images) {
  if (images || static_cast<std::size_t>(columns) >= wide_columns) return Scaling::none;
  // Whitening makes columns + 1 rows a regular simplex, in which no row is more central than another, and
  // leaves little of a sample's shape until it has several rows for each column.
  constexpr Eigen::Index rows_per_column = 5;
  return columns > most_searched_dimensions && rows < rows_per_column * columns ? Scaling::columns
                                                                                : Scaling::whiten;
}

Sample make_sample(const Points& rows, const Points& query, Scaling scaling,
                   const std::vector<std::string>& names, const Warn& warn) {
  // In one column only the order matters, and any arithmetic could only blur it.
  if (rows.rows() == 1) {
    scaling = Scaling::none;
  } else if (scaling == Scaling::none) {
    require_plain_sizes(rows, query);
  }
  std::optional<ColumnScale> scale;
  if (scaling != Scaling::none) scale.emplace(rows);
  DistinctRows data = distinct_rows(scale ? (*scale)(rows) : rows);
  Sample sample{.counts = data.counts, .node_of_row = std::move(data.of_row)};
  place_query(scale ? (*scale)(query) : query, data, sample);
  sample.points = std::move(data.points);
  const Eigen::Index points = sample.points.cols();

  // The padding keeps wide data with the methods for wide data, and narrower ones are cheap as they are.
  const auto wide = static_cast<Eigen::Index>(wide_columns);
  const bool rotated = rows.rows() > 2 * std::max(points, wide);
  if (rotated) rotate_into_span(sample.points, sample.probes, wide);
  if (!rotated) sample.place = [scale](const Points& at) { return scale ? (*scale)(at) : at; };
  if (points == 1) {
    drop_probes_off_the_flat(sample, [](const auto&) { return false; });
  } else if (scale && scaling == Scaling::whiten) {
    const RobustFrame frame(sample.points);
    drop_probes_off_the_flat(sample, [&](const auto& probe) { return frame.in_flat(probe); });
    sample.points = frame(sample.points);
    sample.probes = frame(sample.probes);
    if (!rotated)
      sample.place = [frame, scaled = sample.place](const Points& at) { return frame(scaled(at)); };
    if (!rotated) warn_of_flatness(*scale, frame, sample.points, names, warn);
    if (!rotated && sample.dimension() <= 3) sample.spanning_columns = frame.spanning_columns();
  } else if (sample.dimension() <= 3) {
    sample.spanning_columns.resize(sample.dimension());
    std::iota(sample.spanning_columns.begin(), sample.spanning_columns.end(), 0);
  }
  sample.row_of_point = least_rows(rows, sample.node_of_row, 0, points);
  sample.row_of_probe = least_rows(query, sample.node_of_query, points, sample.probes.cols());
  warn_of_merged_rows(rows, sample, warn);
  return sample;
}

}  // namespace inward
