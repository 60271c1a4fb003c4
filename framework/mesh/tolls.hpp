// The tolls of walk.hpp on a whole grid, so that a thin slow layer costs the same at any slope.
#pragma once

#include "mesh/grid.hpp"
#include "mesh/walk.hpp"

namespace inward {

class Tolls {
 public:
  // There are none on a cloud, for a constant f, or with the subdifferential test, which is for convex
  // fronts.
  Tolls(const Mesh& mesh, const NodeField& rhs, const Assembly& assembly);

  // For each node, whether f jumps within its reach. It is null if f jumps nowhere.
  const std::uint8_t* near_jump() const { return near_jump_.empty() ? nullptr : near_jump_.data(); }

  // Adds each arm's toll to the value at its end.
  void add(Node node, const double* lengths, double* values) const {
    if (!near_jump_.empty() && near_jump_[node] != 0) add_near_jump(node, lengths, values);
  }

 private:
  void add_near_jump(Node node, const double* lengths, double* values) const;

  const Grid* grid_;
  const NodeField& rhs_;
  std::vector<std::uint8_t> near_jump_;
  // The box within reach of a node: each cell's shift in the grid and in f, and the walks within it.
  std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>> window_;
  std::vector<Walk> walks_;
};

}  // namespace inward
