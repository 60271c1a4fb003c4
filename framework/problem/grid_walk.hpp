// Walks over the nodes of a grid, for the files that measure a shape.
#pragma once

#include <algorithm>
#include <array>
#include <functional>

#include "problem/problem.hpp"
#include "runtime/scans.hpp"

namespace inward {

// A grid of up to three axes, with missing ones of length 1.
struct GridWalk {
  using Index = std::array<std::size_t, max_grid_dimension>;

  Index shape{1, 1, 1}, strides{};
  int rank;

  template <class Extents>
  explicit GridWalk(const Extents& extents) : rank(static_cast<int>(extents.size())) {
    std::copy(extents.begin(), extents.end(), shape.begin());
    strides = {shape[1] * shape[2], shape[2], 1};
  }

  // Calls visit(node, at) for each unknown node that lacks an unknown neighbour along some axis, in rising
  // order. That includes those beside a ghost.
  void for_each_on_surface(const std::vector<Role>& roles,
                           const std::function<void(std::size_t, const Index&)>& visit) const {
    const std::size_t length = shape[rank - 1];
    const std::vector<Role> outside(length, Role::boundary);
    std::vector<std::uint8_t> marks(length);
    for (std::size_t first = 0; first < roles.size(); first += length) {
      Index at = cell(first);
      const Role* row = &roles[first];
      std::array<const Role*, 4> rows{row, row, row, row};
      for (int axis = 0; axis + 1 < rank; ++axis) {
        rows[2 * axis] = at[axis] > 0 ? row - strides[axis] : outside.data();
        rows[2 * axis + 1] = at[axis] + 1 < shape[axis] ? row + strides[axis] : outside.data();
      }
      const auto out = [](Role role) { return static_cast<std::uint8_t>(role != Role::unknown); };
      std::uint8_t* mark = marks.data();
      for (std::size_t k = 1; k + 1 < length; ++k) {
        mark[k] = (out(row[k]) ^ 1) & (out(row[k - 1]) | out(row[k + 1]) | out(rows[0][k]) | out(rows[1][k]) |
                                       out(rows[2][k]) | out(rows[3][k]));
      }
      for (const std::size_t k : {std::size_t{0}, length - 1}) mark[k] = out(row[k]) ^ 1;
      for (const std::uint8_t *next = mark, *end = mark + length; (next = find_byte(next, end, 1)) != end;
           ++next) {
        at[rank - 1] = next - mark;
        visit(first + at[rank - 1], at);
      }
    }
  }

  Index cell(std::size_t node) const {
    return {node / strides[0], node / strides[1] % shape[1], node % shape[2]};
  }

  // How many of the node's neighbours along one axis are in the box and pass `test`.
  template <class Test>
  int beside(std::size_t node, const Index& at, int axis, Test test) const {
    return (at[axis] > 0 && test(node - strides[axis]) ? 1 : 0) +
           (at[axis] + 1 < shape[axis] && test(node + strides[axis]) ? 1 : 0);
  }
};

}  // namespace inward
