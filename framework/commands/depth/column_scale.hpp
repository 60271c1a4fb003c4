// Takes the units out of each column.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

// Subtracts a column's median, divides by its median deviation, and rounds to about ten digits. The same
// table in other units then gives the same bits, so ties between distances are broken in the same way.
class ColumnScale {
 public:
  explicit ColumnScale(const Points& rows);

  // A constant column becomes 0, and any other value there becomes 1.
  Points operator()(Points rows) const;

  bool is_constant(Eigen::Index column) const { return spread_[column] == 0; }

 private:
  Eigen::VectorXd centre_, spread_;
};

}  // namespace inward
