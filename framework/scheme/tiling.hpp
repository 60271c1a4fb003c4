// How a grid is cut into tiles, and how a tile is laid out for the equation's vector form.
//
// A pass goes through a tile along one axis, and takes the directions whose samples are all in earlier
// layers. So a layer's nodes do not depend on one another, and vectors run along its rows. For the passes
// along the grid's last axis, the tile is turned so that another axis comes last.
#pragma once

#include "mesh/walk.hpp"
#include "scheme/scheme.hpp"

namespace inward {

// Three axes. A 2-D grid has the last two, and one cell along the first.
using Triple = std::array<int, 3>;

struct Box {
  Triple first, size;

  bool holds(const Triple& cell) const {
    const auto within = [&](int axis) {
      return cell[axis] >= first[axis] && cell[axis] < first[axis] + size[axis];
    };
    return within(0) && within(1) && within(2);
  }
};

class Tiling {
 public:
  // Whether the scheme is one that tiles can solve, apart from what its equation says.
  static bool suits(const Scheme& scheme);

  explicit Tiling(const Scheme& solved);

  // Where the cells of a tile and its halo are in a buffer.
  struct Frame {
    int column_axis;
    Triple strides;
    int origin;
    std::vector<std::int64_t> shifts;
    std::vector<Walk> walks;

    int at(const Triple& cell) const {
      return origin + cell[0] * strides[0] + cell[1] * strides[1] + cell[2] * strides[2];
    }
  };
  // Directions that are solved together. Pass 2 a goes up the axis a, and pass 2 a + 1 down.
  struct Group {
    std::vector<std::int32_t> directions;
    std::vector<int> behind = {};  // in `tests`: the neighbours behind each of them
  };

  int count() const { return counts[0] * counts[1] * counts[2]; }
  int tile_at(const Triple& cell) const {
    return (cell[0] / extents[0] * counts[1] + cell[1] / extents[1]) * counts[2] + cell[2] / extents[2];
  }
  Box box_of(int tile) const;
  Triple cell_of(Node node) const;
  std::ptrdiff_t node_at(const Triple& cell) const {
    return first_node_ + cell[0] * node_strides_[0] + cell[1] * node_strides_[1] + cell[2];
  }
  // In a field. It means nothing beyond the box of the grid.
  std::ptrdiff_t entry_at(const Triple& cell) const {
    return (std::ptrdiff_t{cell[0]} * shape[1] + cell[1]) * shape[2] + cell[2];
  }

  const Scheme& scheme;
  const Grid& grid;
  const int first_axis;
  Triple shape{1, 1, 1}, reach{}, extents{}, counts{};
  std::array<Frame, 2> frames;  // as in the grid, and turned
  int buffer_size = 0;
  std::array<Group, 6> passes;
  Group all;
  std::vector<Group> tests;

 private:
  Frame make_frame(int column_axis);
  void group_directions();

  std::ptrdiff_t first_node_ = 0;
  std::array<std::ptrdiff_t, 3> node_strides_{};
};

}  // namespace inward
