// A grid, padded by the neighborhood's reach, so that every unknown node has all its neighbours.
#pragma once

#include <array>

#include "mesh/mesh.hpp"

namespace inward {

class Grid final : public Mesh {
 public:
  using Cell = std::array<std::int64_t, max_grid_dimension>;

  explicit Grid(const Assembly& assembly);

  // Neighbour j of a node is node + shifts()[j], which is step(j) cells away.
  std::span<const std::ptrdiff_t> shifts() const { return shifts_; }
  std::span<const std::int32_t> step(int j) const {
    return std::span(steps_).subspan(j * dimension(), dimension());
  }
  int reach(int axis) const { return reach_[axis]; }
  std::ptrdiff_t stride(int axis) const { return strides_[axis]; }

  // Counted from the first cell of the box, or with --mpi of the window.
  Cell cell(Node node) const {
    Cell at{};
    int axis = 0;
    for (; axis + 1 < dimension(); node %= strides_[axis++])
      at[axis] = std::int64_t{node / strides_[axis]} - reach_[axis];
    at[axis] = std::int64_t{node} - reach_[axis];
    return at;
  }
  Node node_at(const Cell& at) const {
    std::int64_t node = 0;
    for (int axis = 0; axis < dimension(); ++axis) node += (at[axis] + reach_[axis]) * strides_[axis];
    return static_cast<Node>(node);
  }

  // Calls visit(node, index) at the start of each row of the box along the last axis, in rising order.
  template <class Visit>
  void for_each_row(Visit visit) const;
  // Marks each node that is within the neighborhood's reach of a marked one along every axis.
  void widen(std::vector<std::uint8_t>& marks) const;

  // A node in the padding has the index of the nearest one in the box.
  std::size_t index(Node node) const override;
  const double* position(Node node, double* buffer) const override;
  void offsets(Node node, double* out) const override;
  void prefetch(Node node, const double* u) const override;
  NodeField sample(const Field& field) const override { return {field.constant(), field.array_on(domain_)}; }
  std::size_t entry(Node node) const override { return index(node); }
  void gather_field(Node node, const NodeField& field, double otherwise, double* out) const override;
  std::vector<double> collect(std::vector<double> values) const override;

 private:
  void ask_steps(const Instance& neighborhood);
  void pad(const Problem& problem);
  void link(const Instance& neighborhood);

  std::vector<std::int32_t> steps_;
  std::vector<std::ptrdiff_t> index_shifts_;  // the shifts in an array with no padding
  std::vector<std::ptrdiff_t> row_shifts_;    // one in each row that holds a neighbour
  std::array<int, max_grid_dimension> reach_{};
  std::array<std::uint32_t, max_grid_dimension> strides_{};
};

template <class Visit>
void Grid::for_each_row(Visit visit) const {
  const int last = dimension() - 1;
  for (std::size_t index = 0; index < domain_.count; index += domain_.shape[last]) {
    std::size_t node = reach_[last], rest = index / domain_.shape[last];
    for (int axis = last; axis-- > 0; rest /= domain_.shape[axis])
      node += (rest % domain_.shape[axis] + reach_[axis]) * strides_[axis];
    visit(node, index);
  }
}

}  // namespace inward
