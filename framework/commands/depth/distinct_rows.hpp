// Equal rows merged into one, in an order that does not depend on the input's.
#pragma once

#include <optional>

#include "commands/depth/points.hpp"

namespace inward {

struct DistinctRows {
  Points points;                      // in lexicographic order
  std::vector<std::uint32_t> counts;  // of the rows at each point
  std::vector<std::uint32_t> of_row;  // each row's point

  std::optional<std::uint32_t> find(const double* point) const;
};

DistinctRows distinct_rows(const Points& rows);

}  // namespace inward
