// The nodes as the solver numbers them, with their neighbours. A grid is padded, so that every unknown node
// has all its neighbours at the same distances in memory. A cloud is put in Morton order, so that neighbours
// are near in memory.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "plugin/assembly.hpp"

namespace inward {

using Node = std::uint32_t;

// The value of a wall, and of a node that no front has reached. It is finite so that F_h can be evaluated.
inline constexpr double unreached = 1e100;
inline bool is_reached(double value) { return value < 1e80; }

// Samples are numbered with 16 bits.
inline constexpr int max_samples = 65535;

class Mesh {
 public:
  Mesh(const Assembly& assembly, Journal& journal);

  const Domain& domain() const { return domain_; }
  bool is_grid() const { return is_grid_; }
  int dimension() const { return domain_.dimension; }
  std::size_t size() const { return roles_.size(); }
  Role role(Node node) const { return roles_[node]; }
  void make_wall(Node node) { roles_[node] = Role::wall; }
  int most_neighbours() const { return most_neighbours_; }

  // A node's index in the domain. One in the padding has that of the nearest node in the box.
  std::size_t index(Node node) const;
  std::string describe(Node node) const { return domain_.describe(index(node)); }
  // A field's value at each node.
  std::vector<double> spread(const Field& field) const;
  // The values in the domain's order, in the same memory.
  std::vector<double> collect(std::vector<double> values) const;

  // Grids: neighbour j of a node is node + shifts()[j], which is step(j) cells away.
  std::span<const std::ptrdiff_t> shifts() const { return shifts_; }
  const std::int32_t* step(int j) const { return &steps_[j * dimension()]; }
  int reach(int axis) const { return reach_[axis]; }
  std::ptrdiff_t stride(int axis) const { return strides_[axis]; }
  // Counted from the box's first cell.
  std::array<std::int64_t, max_grid_dimension> cell(Node node) const {
    std::array<std::int64_t, max_grid_dimension> at{};
    int axis = 0;
    for (; axis + 1 < dimension(); node %= strides_[axis++])
      at[axis] = std::int64_t{node / strides_[axis]} - reach_[axis];
    at[axis] = std::int64_t{node} - reach_[axis];
    return at;
  }

  // Clouds.
  const double* point(Node node) const { return points_ + std::size_t{node} * dimension(); }
  std::span<const Node> neighbours(Node node) const { return forward_.of(node); }

  // `buffer` has room for a grid's coordinates.
  const double* position(Node node, double* buffer) const {
    if (!is_grid_) return point(node);
    const auto at = cell(node);
    for (int axis = 0; axis < dimension(); ++axis) {
      buffer[axis] = domain_.lower[axis] + (static_cast<double>(at[axis]) + 0.5) * domain_.spacing[axis];
    }
    return buffer;
  }
  int neighbour_count(Node node) const {
    return static_cast<int>(is_grid_ ? shifts_.size() : neighbours(node).size());
  }
  Node neighbour(Node node, int j) const { return is_grid_ ? node + shifts_[j] : neighbours(node)[j]; }
  // Fetches what reading u at the node's neighbours will need first.
  void prefetch(Node node, const double* u) const {
    if (!is_grid_) {
      __builtin_prefetch(neighbours(node).data());
      __builtin_prefetch(neighbours(node).data() + neighbours(node).size());
    }
    for (const std::ptrdiff_t shift : row_shifts_) __builtin_prefetch(u + node + shift);
  }
  // y - x for each neighbour y.
  void offsets(Node node, double* out) const;

  // The nodes that have an unknown node as a neighbour. On a cloud they are all unknown.
  int dependent_count(Node node) const {
    return static_cast<int>(is_grid_ ? shifts_.size() : backward_.of(node).size());
  }
  Node dependent(Node node, int j) const { return is_grid_ ? node - shifts_[j] : backward_.of(node)[j]; }
  template <class Visit>
  void for_each_dependent(Node node, Visit visit) const {
    if (is_grid_) {
      for (const std::ptrdiff_t shift : shifts_) visit(static_cast<Node>(node - shift));
    } else {
      for (const Node other : backward_.of(node)) visit(other);
    }
  }

 private:
  struct Lists {
    std::vector<std::size_t> starts;
    std::vector<Node> nodes;

    std::span<const Node> of(Node node) const {
      return {nodes.data() + starts[node], nodes.data() + starts[node + 1]};
    }
  };

  void ask_steps(const Instance& neighborhood);
  void pad(const Problem& problem);
  void order_points(const Problem& problem);
  void ask_neighbours(const Instance& neighborhood, Journal& journal);
  void invert_neighbours(Journal& journal);
  // Calls visit(node, index) at the start of each run of the box along the last axis, in rising order.
  template <class Visit>
  void for_each_run(Visit visit) const;

  const Domain& domain_;
  bool is_grid_;
  std::vector<Role> roles_;
  int most_neighbours_ = 0;

  std::vector<std::int32_t> steps_;
  std::vector<std::ptrdiff_t> shifts_, row_shifts_;  // the latter, one in each row along the last axis
  std::array<int, max_grid_dimension> reach_{};
  std::array<std::uint32_t, max_grid_dimension> strides_{};

  std::vector<std::uint32_t> rows_;
  std::vector<double> ordered_points_;
  const double* points_ = nullptr;
  Lists forward_, backward_;
};

}  // namespace inward
