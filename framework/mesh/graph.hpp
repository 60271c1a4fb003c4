// Which nodes are unknown, and which depend on which: all that a solver knows of a mesh.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "problem/nodes.hpp"
#include "runtime/halo.hpp"

namespace inward {

using Node = std::uint32_t;
using Block = std::span<const Node>;

// On a grid, neighbour j of every node is the same distance away in memory. A cloud has lists.
class Graph {
 public:
  bool is_grid() const { return !shifts_.empty(); }
  int dimension() const { return dimension_; }
  std::size_t size() const { return roles_.size(); }
  Role role(Node node) const { return roles_[node]; }
  const Role* roles() const { return roles_.data(); }
  bool is_unknown(Node node) const { return roles_[node] == Role::unknown; }
  // Unknown here, or a ghost.
  bool is_inside(Node node) const { return inward::is_inside(roles_[node]); }
  // To the processes that own the ghosts.
  std::span<const Link> links() const { return links_; }

  // Of this process.
  std::size_t unknown_count() const { return unknown_count_; }
  // In rising order.
  std::vector<Node> unknowns() const { return some_unknowns(unknown_count_); }
  // At most `count` of them, evenly spread.
  std::vector<Node> some_unknowns(std::size_t count) const;

  int most_neighbours() const { return most_neighbours_; }
  int neighbour_count(Node node) const {
    return is_grid() ? most_neighbours_ : static_cast<int>(neighbours_.of(node).size());
  }
  Node neighbour(Node node, int j) const { return is_grid() ? node + shifts_[j] : neighbours_.of(node)[j]; }
  // Copies u at the neighbours.
  void gather(Node node, const double* u, double* values) const {
    if (is_grid()) {
      for (const std::ptrdiff_t shift : shifts_) *values++ = (u + node)[shift];
    } else {
      for (const Node other : neighbours_.of(node)) *values++ = u[other];
    }
  }

  // The nodes that have `node` as a neighbour. On a cloud they are all unknown.
  template <class Visit>
  void for_each_dependent(Node node, Visit visit) const {
    if (is_grid()) {
      for (const std::ptrdiff_t shift : shifts_) visit(static_cast<Node>(node - shift));
    } else {
      for (const Node other : dependents_.of(node)) visit(other);
    }
  }

 protected:
  struct Lists {
    std::vector<std::size_t> starts;
    std::vector<Node> nodes;

    Block of(Node node) const { return {nodes.data() + starts[node], nodes.data() + starts[node + 1]}; }
  };

  int dimension_ = 0, most_neighbours_ = 0;
  std::vector<Role> roles_;
  std::size_t unknown_count_ = 0;
  std::vector<std::ptrdiff_t> shifts_;
  Lists neighbours_, dependents_;
  std::vector<Link> links_;
};

inline std::vector<Node> Graph::some_unknowns(std::size_t count) const {
  std::vector<Node> nodes;
  count = std::min(count, unknown_count_);
  nodes.reserve(count);
  // One from each of `count` equal runs, at a place that keeps out of step with the rows of a grid.
  const auto wanted = [&](std::size_t i) {
    const std::size_t first = i * unknown_count_ / count, size = (i + 1) * unknown_count_ / count - first;
    return first + (size == 1 ? 0 : (i * 0x9e3779b97f4a7c15 >> 32) * size >> 32);
  };
  constexpr std::size_t stretch = 64;  // of nodes that are counted at once
  std::size_t rank = 0, next = 0;
  for (std::size_t node = 0; node < size() && nodes.size() < count; ++node) {
    for (; next - rank >= stretch && node + stretch < size(); node += stretch)
      rank += std::count(&roles_[node], &roles_[node + stretch], Role::unknown);
    if (!is_unknown(node) || rank++ != next) continue;
    nodes.push_back(node);
    next = count == unknown_count_ ? rank : wanted(nodes.size());
  }
  return nodes;
}

}  // namespace inward
