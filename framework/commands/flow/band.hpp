// The nodes that a step works on, in arrays that have a mirror image of the grid beyond each edge.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "problem/domain.hpp"

namespace inward::flows {

using Cell = std::array<std::ptrdiff_t, 3>;

// The node that index i mirrors, on an axis of `count` nodes.
inline std::ptrdiff_t mirrored(std::ptrdiff_t i, std::ptrdiff_t count) {
  while (i < 0 || i >= count) i = i < 0 ? -1 - i : 2 * count - 1 - i;
  return i;
}

// A grid's shape. In 2-D the third axis has one node.
inline Cell extents(const Domain& grid) {
  Cell shape{1, 1, 1};
  for (int axis = 0; axis < grid.dimension; ++axis)
    shape[axis] = static_cast<std::ptrdiff_t>(grid.shape[axis]);
  return shape;
}

// The unit of work: nodes that follow one another along the last axis. It may reach into the mirror image.
struct Run {
  static constexpr int length = 8;

  std::ptrdiff_t at;  // in a padded array
  Cell cell;          // of its first node
};

class Band {
 public:
  // A step may read so many nodes beyond each edge. The band starts as the whole grid.
  Band(const Domain& grid, const Cell& margin);

  std::size_t padded_size() const { return size_; }
  const Cell& strides() const { return strides_; }
  void pad(std::span<const double> values, double* padded) const;
  void unpad(const double* padded, std::span<double> values) const;

  std::span<const Run> runs() const { return runs_; }
  // How many of a run's nodes are in the grid.
  int width(const Run& run) const {
    return static_cast<int>(std::min<std::ptrdiff_t>(Run::length, shape_[last_] - run.cell[last_]));
  }
  // Renews the mirror images of the band.
  void reflect(double* padded) const {
    for (const auto& [image, source] : images_) padded[image] = padded[source];
  }

  void cover_grid();
  // Keeps the nodes that are within `reach` of a value above -cap, and of one below cap. A step cannot change
  // the others. Only the band's own values may have changed since the last call.
  void follow(const double* padded, double cap, const Cell& reach);

 private:
  std::ptrdiff_t place(const Cell& cell) const;
  void select(const std::vector<std::uint16_t>* marks, std::ptrdiff_t reach);
  void find_images();

  int last_;
  Cell shape_, margin_, strides_{};
  Cell run_shape_;  // the grid's, counted in runs
  std::size_t size_ = 1;
  // For each axis and node, the indices of the padded array that hold it, less the margin.
  std::array<std::vector<std::vector<std::ptrdiff_t>>, 3> copies_;
  std::vector<Run> runs_;
  std::vector<std::array<std::ptrdiff_t, 2>> images_;
  // For each run of the grid, a bit for each node above -cap, and then one for each node below cap.
  std::vector<std::uint16_t> marks_, spread_[2];
};

}  // namespace inward::flows
