#include "commands/depth/sample.hpp"

#include <fmt/format.h>

#include "commands/depth/column_scale.hpp"
#include "commands/depth/distinct_rows.hpp"
#include "commands/depth/halfspace_depth.hpp"
#include "commands/depth/observations.hpp"
#include "commands/depth/whitening.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

using Warn = std::function<void(const std::string&)>;

// Below this, the thinnest direction may be no more than the rounding of values with three or four digits.
constexpr double suspect_thinness = 1e-3;

void warn_of_flatness(const ColumnScale& scale, const Whitening& whitening, const Points& mapped,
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

void note_first_rows(const Points& rows, Sample& sample, const Warn& warn) {
  sample.row_of_point.resize(sample.counts.size());
  for (std::uint32_t row = rows.cols(); row-- > 0;) sample.row_of_point[sample.node_of_row[row]] = row;
  for (std::uint32_t row = 0; row < rows.cols(); ++row) {
    const std::uint32_t first = sample.row_of_point[sample.node_of_row[row]];
    if (first == row || rows.col(first) == rows.col(row)) continue;
    return warn(
        "some rows differ by less than 1e-9 of each column's spread, and are treated as equal; "
        "if such differences matter, take logarithms or use --scale none");
  }
}

void place_query(const Points& query, const DistinctRows& data, const Whitening* whitening, Sample& sample) {
  const DistinctRows distinct = distinct_rows(query);
  std::vector<std::uint32_t> nodes, probes;
  for (std::uint32_t i = 0; i < distinct.points.cols(); ++i) {
    if (const auto equal = data.find(distinct.points.col(i).data())) {
      nodes.push_back(*equal);
    } else if (data.counts.size() == 1 ||
               (whitening != nullptr && !whitening->in_flat(distinct.points.col(i)))) {
      nodes.push_back(Sample::off_the_flat);
    } else {
      nodes.push_back(data.counts.size() + probes.size());
      probes.push_back(i);
    }
  }
  sample.probes = distinct.points(Eigen::all, probes);
  for (const std::uint32_t i : distinct.of_row) sample.node_of_query.push_back(nodes[i]);
}

}  // namespace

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
  std::optional<Whitening> whitening;
  if (scaling == Scaling::whiten && data.counts.size() > 1) whitening.emplace(data.points);

  Sample sample{.counts = data.counts, .node_of_row = std::move(data.of_row)};
  place_query(scale ? (*scale)(query) : query, data, whitening ? &*whitening : nullptr, sample);
  note_first_rows(rows, sample, warn);
  sample.points = std::move(data.points);
  if (whitening) {
    sample.points = (*whitening)(sample.points);
    sample.probes = (*whitening)(sample.probes);
    warn_of_flatness(*scale, *whitening, sample.points, names, warn);
  }
  return sample;
}

}  // namespace inward
