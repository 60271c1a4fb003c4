#include "commands/depth/column_scale.hpp"

#include <cmath>

namespace inward {
namespace {

// Twenty bits fewer than a double has, so that a change of units rarely moves a value across a step.
constexpr int kept_bits = 32;

// A row beyond this many spreads, such as one with the fill value 1e300, is drawn in along its own direction
// so that its square is finite. From among the other rows, its bearing moves by less than the rounding.
constexpr double horizon = 0x1p40;

double rounded(double value) {
  if (std::abs(value) < 1) return std::rint(value * (1ULL << kept_bits)) / (1ULL << kept_bits);
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::rint(fraction * (2ULL << kept_bits)), exponent - kept_bits - 1);
}

}  // namespace

ColumnScale::ColumnScale(const Points& rows) : centre_(coordinate_medians(rows)), spread_(rows.rows()) {
  for (Eigen::Index axis = 0; axis < rows.rows(); ++axis)
    spread_[axis] = median_deviation((rows.row(axis).array() - centre_[axis]).abs());
  spread_ = spread_.cwiseMin(std::numeric_limits<double>::max());
}

Points ColumnScale::operator()(Points rows) const {
  constexpr double largest = std::numeric_limits<double>::max();
  for (auto row : rows.colwise()) {
    for (Eigen::Index axis = 0; axis < row.size(); ++axis) {
      const double offset = row[axis] - centre_[axis];
      row[axis] = spread_[axis] > 0 ? std::clamp(offset / spread_[axis], -largest, largest) : offset != 0;
    }
    const double size = row.lpNorm<Eigen::Infinity>();
    if (size > horizon) row = row / size * (horizon * (1 + std::log(size / horizon)));
    for (double& value : row) value = rounded(value);
  }
  return rows;
}

}  // namespace inward
