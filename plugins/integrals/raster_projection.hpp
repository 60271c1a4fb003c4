// The masses of a grid's cells, projected from their centres onto lines.
//
// Take the rows along the axis on which a step moves s = p.x most. If the knots divide that step evenly, a
// whole row falls between knots in the same way, and is added as one shifted array. What is added is the
// row's differences, which vanish wherever the density is constant; a running sum undoes that at the end.
#pragma once

#include "integrals/lines.hpp"
#include "integrals/profile.hpp"

namespace inward {

class RasterRows {
 public:
  // Splitting a mass between two knots and reading between knots each add a variance of step^2 / 6. With 4
  // knots to a cell that is a quarter of the cell's own. An even number puts knots on the cells' faces.
  static constexpr std::size_t knots_in_cell = 4;

  static std::size_t steepest_axis(Vector unit, Vector spacing) {
    std::size_t axis = 0;
    for (std::size_t i = 1; i < unit.size(); ++i) {
      if (std::abs(unit[i]) * spacing[i] > std::abs(unit[axis]) * spacing[axis]) axis = i;
    }
    return axis;
  }

  RasterRows(const Nodes& grid, Vector masses, std::size_t axis) : grid_(grid), axis_(axis) {
    const std::size_t length = grid.shape()[axis];
    std::size_t stride = 1;
    for (std::size_t i = axis + 1; i < grid.shape().size(); ++i) stride *= grid.shape()[i];
    std::vector<double> row(length + 1);
    for (std::size_t block = 0; block < masses.size(); block += length * stride) {
      for (std::size_t first = block; first < block + stride; ++first) {
        double before = 0;
        for (std::size_t k = 0; k < length; ++k) {
          row[k] = masses[first + k * stride] - before;
          before = masses[first + k * stride];
        }
        row[length] = -before;
        add_row(first, row);
      }
    }
  }

  // The mass at each knot, with s measured from the grid's lower corner.
  Profile project(Vector unit) const {
    const std::size_t rank = unit.size();
    const double sign = unit[axis_] < 0 ? -1 : 1;
    Profile profile{0, std::abs(unit[axis_]) * grid_.spacing()[axis_] / knots_in_cell};
    std::vector<double> advance(rank);  // in knots, for a step along each axis
    double start = 0, span = 0;
    for (std::size_t i = 0; i < rank; ++i) {
      advance[i] = sign * unit[i] * grid_.spacing()[i] / profile.step;
      const double across = advance[i] * static_cast<double>(grid_.shape()[i] - 1);
      start -= std::min(across, 0.0);
      span += std::abs(across);
      profile.origin += advance[i] / 2 * profile.step;
    }
    profile.origin -= start * profile.step;
    profile.values = summed(deposited(advance, start, static_cast<std::size_t>(span) / knots_in_cell + 4));
    trim(profile);
    if (sign < 0) {
      profile.origin = -profile.knot(profile.values.size() - 1);
      std::reverse(profile.values.begin(), profile.values.end());
    }
    return profile;
  }

 private:
  // Differences from cell `first` of a row on.
  struct Run {
    std::uint32_t first, length;
  };

  void add_row(std::size_t cell, Vector row) {
    // Adding this many zeros costs about as much as starting a run.
    constexpr std::size_t longest_gap = 8;
    const std::size_t runs_before = runs_.size();
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (row[k] == 0) continue;
      if (runs_.size() == runs_before || k > runs_.back().first + runs_.back().length + longest_gap) {
        runs_.push_back({static_cast<std::uint32_t>(k), 0});
      }
      for (Run& run = runs_.back(); run.first + run.length <= k; ++run.length) {
        differences_.push_back(row[run.first + run.length]);
      }
    }
    if (runs_.size() == runs_before) return;
    row_ends_.push_back(runs_.size());
    const std::size_t rank = grid_.shape().size();
    row_cells_.resize(row_cells_.size() + rank);
    for (std::size_t i = rank; i-- > 0; cell /= grid_.shape()[i]) {
      row_cells_[row_cells_.size() - rank + i] = static_cast<double>(cell % grid_.shape()[i]);
    }
  }

  // Knot k is entry k / knots_in_cell of the array k % knots_in_cell, so that a row's cells are adjacent.
  std::vector<double> deposited(Vector advance, double start, std::size_t length) const {
    std::vector<double> arrays(knots_in_cell * length);
    const auto entry = [&](std::size_t k) { return &arrays[k % knots_in_cell * length + k / knots_in_cell]; };
    const double* difference = differences_.data();
    for (std::size_t row = 0, run = 0; row < row_ends_.size(); ++row) {
      const double at =
          std::max(0.0, start + dot(advance, {&row_cells_[row * advance.size()], advance.size()}));
      const auto k = static_cast<std::int64_t>(at);
      const double onward = at - static_cast<double>(k);
      for (; run < row_ends_[row]; difference += runs_[run++].length) {
        double* __restrict near = entry(k) + runs_[run].first;
        double* __restrict far = entry(k + 1) + runs_[run].first;
        for (std::size_t i = 0; i < runs_[run].length; ++i) {
          near[i] += (1 - onward) * difference[i];
          far[i] += onward * difference[i];
        }
      }
    }
    return arrays;
  }

  static std::vector<double> summed(const std::vector<double>& arrays) {
    // What a running sum over thousands of knots leaves in place of 0, as a share of its largest value.
    constexpr double rounding = 1e-13;
    const std::size_t length = arrays.size() / knots_in_cell;
    std::vector<double> masses(arrays.size());
    for (std::size_t k = 0; k < masses.size(); ++k) {
      const double before = k < knots_in_cell ? 0 : masses[k - knots_in_cell];
      masses[k] = before + arrays[k % knots_in_cell * length + k / knots_in_cell];
    }
    const double noise = rounding * *std::max_element(masses.begin(), masses.end());
    for (double& mass : masses) mass = mass > noise ? mass : 0;
    return masses;
  }

  static void trim(Profile& profile) {
    std::vector<double>& masses = profile.values;
    while (masses.size() > 1 && masses.back() == 0) masses.pop_back();
    const auto first = std::find_if(masses.begin(), masses.end() - 1, [](double mass) { return mass > 0; });
    profile.origin = profile.knot(first - masses.begin());
    masses.erase(masses.begin(), first);
  }

  Nodes grid_;
  std::size_t axis_;
  std::vector<double> differences_;
  std::vector<Run> runs_;
  // For each row that is not empty: where its runs end, and the indices of its first cell.
  std::vector<std::size_t> row_ends_;
  std::vector<double> row_cells_;
};

// finish(unit, masses at the knots) for each line.
template <class Finish>
std::vector<Profile> project_raster(const Setup& setup, const Lines& lines, Finish finish) {
  std::vector<Profile> profiles(lines.size());
  for (std::size_t axis = 0; axis < lines.rank(); ++axis) {
    const RasterRows rows(setup.measure(), setup.masses(), axis);
    setup.parallel_for(lines.size(), [&](std::size_t line) {
      const Vector unit = lines.unit(line);
      if (RasterRows::steepest_axis(unit, setup.measure().spacing()) != axis) return;
      profiles[line] = finish(unit, rows.project(unit));
    });
  }
  return profiles;
}

}  // namespace inward
