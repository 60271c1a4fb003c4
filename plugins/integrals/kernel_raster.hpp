// A kernel density estimate in up to three dimensions, tabulated on a grid so that a sample costs one
// look-up.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "geometry/moments.hpp"

namespace inward {

class KernelRaster {
 public:
  // A density on a grid may have a bandwidth of 0, and is then constant on each cell.
  KernelRaster(const Nodes& measure, Vector masses, double bandwidth) : dimension_(measure.dimension()) {
    if (measure.is_grid() && bandwidth == 0) {
      for (int axis = 0; axis < dimension_; ++axis) {
        axes_[axis] = {measure.lower()[axis], measure.spacing()[axis], measure.shape()[axis]};
      }
      density_.assign(masses.begin(), masses.end());
    } else {
      lay_out(measure, masses, bandwidth);
      for_each_mass(measure, masses, [&](Vector y, double mass) { density_[cell_of(y.data())] += mass; });
      for (int axis = 0; axis < dimension_; ++axis) blur(axis, bandwidth);
    }
    const double volume = axes_[0].step * axes_[1].step * axes_[2].step;
    for (double& value : density_) value /= volume;
  }

  double at(const double* y) const {
    const std::size_t cell = cell_of(y);
    return cell == outside ? 0 : density_[cell];
  }

 private:
  struct Axis {
    double lower = 0, step = 1;
    std::size_t cells = 1;
  };
  static constexpr std::size_t outside = -1;
  // A kernel has 6e-5 of its mass beyond 4 bandwidths. Cells of a quarter of one widen it by 0.5%.
  static constexpr double kernel_reach = 4, cells_per_bandwidth = 4, most_cells = 1 << 25;

  void lay_out(const Nodes& measure, Vector masses, double bandwidth) {
    double total = 1;
    for (int axis = 0; axis < dimension_; ++axis) {
      double low = infinity, high = -infinity;
      for_each_mass(measure, masses, [&](Vector y, double /*mass*/) {
        low = std::min(low, y[axis]);
        high = std::max(high, y[axis]);
      });
      const double step = bandwidth / cells_per_bandwidth;
      const double cells = std::ceil((high - low + 2 * kernel_reach * bandwidth) / step);
      total *= cells;
      if (!(total <= most_cells)) {
        throw std::invalid_argument(
            "the density spreads over too many bandwidths to tabulate; raise bandwidth, or use 'projection'");
      }
      axes_[axis] = {low - kernel_reach * bandwidth, step, static_cast<std::size_t>(cells)};
    }
    density_.assign(static_cast<std::size_t>(total), 0);
  }

  std::size_t cell_of(const double* y) const {
    std::size_t cell = 0;
    for (int axis = 0; axis < dimension_; ++axis) {
      const Axis& along = axes_[axis];
      const double index = (y[axis] - along.lower) / along.step;
      if (!(index >= 0 && index < static_cast<double>(along.cells))) return outside;
      cell = cell * along.cells + static_cast<std::size_t>(index);
    }
    return cell;
  }

  void blur(int axis, double bandwidth) {
    constexpr auto reach = static_cast<std::ptrdiff_t>(kernel_reach * cells_per_bandwidth);
    std::array<double, 2 * reach + 1> kernel{};
    double sum = 0;
    for (std::ptrdiff_t i = -reach; i <= reach; ++i) {
      sum += kernel[i + reach] =
          std::exp(-std::pow(static_cast<double>(i) * axes_[axis].step / bandwidth, 2) / 2);
    }
    std::size_t stride = 1;
    for (int later = axis + 1; later < dimension_; ++later) stride *= axes_[later].cells;
    const auto cells = static_cast<std::ptrdiff_t>(axes_[axis].cells);
    std::vector<double> blurred(density_.size());
    for (std::size_t cell = 0; cell < density_.size(); ++cell) {
      if (density_[cell] == 0) continue;
      const auto index = static_cast<std::ptrdiff_t>(cell / stride) % cells;
      const double share = density_[cell] / sum;
      for (auto i = std::max(-reach, -index); i <= std::min(reach, cells - 1 - index); ++i) {
        blurred[cell + i * stride] += share * kernel[i + reach];
      }
    }
    density_.swap(blurred);
  }

  int dimension_;
  std::array<Axis, 3> axes_;
  std::vector<double> density_;
};

}  // namespace inward
