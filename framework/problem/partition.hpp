// How a grid is split among the processes. Each owns a block, and holds a window: the block and a halo.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace inward {

// The cells of a grid from `low` up to but without `high`. Axes beyond the grid's own have one cell.
struct CellBox {
  using Cell = std::array<std::int64_t, 3>;

  Cell low{0, 0, 0}, high{1, 1, 1};

  std::int64_t extent(int axis) const { return high[axis] > low[axis] ? high[axis] - low[axis] : 0; }
  std::size_t count() const { return extent(0) * extent(1) * extent(2); }
  bool holds(const Cell& at) const;
  CellBox meet(const CellBox& other) const;
  // An empty box has no effect on a hull, and stays empty when it is widened.
  CellBox hull(const CellBox& other) const;
  CellBox widened(const Cell& cells) const;

  // In C order.
  std::size_t index(const Cell& at) const {
    return ((at[0] - low[0]) * extent(1) + at[1] - low[1]) * extent(2) + at[2] - low[2];
  }
  Cell cell(std::size_t index) const;
  void for_each(const auto& visit) const {
    for (Cell at = low; at[0] < high[0]; ++at[0]) {
      for (at[1] = low[1]; at[1] < high[1]; ++at[1]) {
        for (at[2] = low[2]; at[2] < high[2]; ++at[2]) visit(at);
      }
    }
  }
};

CellBox whole_box(std::span<const std::uint64_t> shape);

class Partition {
 public:
  // The blocks have the least surface between them. With more processes than cells, some are empty.
  Partition(std::span<const std::uint64_t> shape, int processes, int halo);

  // For another grid on the same box. A cell belongs to the process that owns the place of its centre.
  Partition rescaled(std::span<const std::uint64_t> shape) const;

  CellBox whole() const { return {{}, {cuts_[0].back(), cuts_[1].back(), cuts_[2].back()}}; }
  CellBox block(int rank) const;
  CellBox window(int rank) const;
  int halo() const { return halo_; }
  int blocks_along(int axis) const { return static_cast<int>(cuts_[axis].size()) - 1; }

 private:
  std::array<std::vector<std::int64_t>, 3> cuts_;  // where each block begins, and the last ends
  int halo_;
};

// The halo follows from the neighborhood, which follows from the problem. So a run that finds its halo too
// narrow throws this on all processes, and begins again.
struct NarrowHalo {
  int wanted;
};

}  // namespace inward
