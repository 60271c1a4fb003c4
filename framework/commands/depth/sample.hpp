// One class in the coordinates in which its depth is found.
#pragma once

#include <functional>
#include <string>

#include "commands/depth/points.hpp"

namespace inward {

enum class Scaling { whiten, columns, none };

const char* scaling_name(Scaling scaling);

// Whitening, unless the columns are of one kind, or the rows are too few to show the shape of so many
// columns.
Scaling usual_scaling(Eigen::Index rows, Eigen::Index columns, bool images);

// Its nodes are the distinct rows, and then the distinct probes: query rows that are none of those. Their
// order does not depend on that of the input.
struct Sample {
  static constexpr std::uint32_t off_the_flat = -1;  // a query row that breaks a relation that all rows obey

  Points points, probes;
  std::vector<std::uint32_t> counts;  // of the rows at each point
  std::vector<std::uint32_t> node_of_row, node_of_query;
  std::vector<std::uint32_t> row_of_point, row_of_probe;  // one of the input's rows at each
  // In up to three dimensions, as many of the input's columns, which determine the others; or none.
  std::vector<Eigen::Index> spanning_columns;

  // Takes a place from the input's units to these. It is empty for wide data.
  std::function<Points(const Points&)> place;

  // The nodes in the input's units, from the rows that the sample was made from.
  Points nodes_among(const Points& rows, const Points& query) const;

  Eigen::Index dimension() const { return points.rows(); }
  double total() const { return static_cast<double>(node_of_row.size()); }
};

Sample make_sample(const Points& rows, const Points& query, Scaling scaling,
                   const std::vector<std::string>& names,
                   const std::function<void(const std::string&)>& warn);

}  // namespace inward
