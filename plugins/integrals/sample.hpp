// Weighted points, and their projections onto lines.
#pragma once

#include "integrals/lines.hpp"
#include "integrals/smoothing.hpp"

#include <array>

namespace inward {

// Projections closer than this differ only by rounding, and count as equal.
struct Tie {
  // The error of a sum over a few thousand columns, and of data that were whitened on the way here.
  static constexpr double relative = 1e-12;
  double absolute = 0;

  double above(double s) const { return s + (absolute + relative * std::abs(s)); }
  double below(double s) const { return -above(-s); }
};

class Sample {
 public:
  // One pass over the points serves this many lines, whose sums fit in registers.
  static constexpr std::size_t lines_in_block = 8;

  Sample(const Nodes& points, Vector masses) : points_(points), masses_(masses) {
    // Medians of this many rows are close enough for a centre and a scale, which an outlier must not move.
    constexpr std::size_t most_rows = 1024;
    const std::size_t stride = points.size() / most_rows + 1;
    std::vector<double> column;
    for (int i = 0; i < points.dimension(); ++i) {
      column.clear();
      for (std::size_t row = 0; row < points.size(); row += stride) column.push_back(points.point(row)[i]);
      const double centre = median(column);
      for (double& value : column) value = std::abs(value - centre);
      std::erase(column, 0.0);
      centre_.push_back(centre);
      rounding_.push_back(2 * std::numeric_limits<double>::epsilon() * std::abs(centre) +
                          Tie::relative * median(column));
    }
  }

  const Nodes& points() const { return points_; }
  Vector masses() const { return masses_; }
  Vector centre() const { return centre_; }

  Tie tie(Vector unit) const {
    Tie tie;
    for (std::size_t i = 0; i < unit.size(); ++i) tie.absolute += std::abs(unit[i]) * rounding_[i];
    return tie;
  }

  double along(Vector unit, Vector x) const {
    double s = 0;
    for (std::size_t i = 0; i < unit.size(); ++i) s += unit[i] * (x[i] - centre_[i]);
    return s;
  }

  std::vector<double> project(Vector unit) const {
    std::vector<double> places(points_.size());
    for (std::size_t row = 0; row < places.size(); ++row) places[row] = along(unit, points_.point(row));
    return places;
  }

  // The same for any points, and for each line of a block.
  std::vector<std::vector<double>> project(const Nodes& nodes, const Lines& lines, std::size_t block) const {
    const std::size_t first = block * lines_in_block, count = std::min(lines_in_block, lines.size() - first);
    std::vector<std::array<double, lines_in_block>> components(lines.rank());
    std::vector<std::vector<double>> places(count);
    for (std::size_t k = 0; k < count; ++k) {
      places[k].resize(nodes.size());
      for (std::size_t i = 0; i < lines.rank(); ++i) components[i][k] = lines.unit(first + k)[i];
    }
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      const Vector x = nodes.point(row);
      std::array<double, lines_in_block> sums{};
      for (std::size_t i = 0; i < x.size(); ++i) {
        for (std::size_t k = 0; k < lines_in_block; ++k) sums[k] += components[i][k] * (x[i] - centre_[i]);
      }
      for (std::size_t k = 0; k < count; ++k) places[k][row] = sums[k];
    }
    return places;
  }

  static std::size_t block_count(const Lines& lines) {
    return (lines.size() + lines_in_block - 1) / lines_in_block;
  }

 private:
  static double median(std::vector<double>& values) {
    if (values.empty()) return 0;
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
  }

  Nodes points_;
  Vector masses_;
  std::vector<double> centre_, rounding_;
};

}  // namespace inward
