// Where the arms from a node to its neighbours meet the boundary or a wall.
#pragma once

#include "scheme/mesh.hpp"

namespace inward {

struct Cut {
  static constexpr int whole = 1 << 15;

  std::uint16_t neighbour;
  std::uint16_t parts;  // of `whole`, that are left of the arm; 0 if a wall blocks it

  double share() const { return parts * (1.0 / whole); }
};

struct NodeCuts {
  std::span<const Cut> cuts = {};
  const double* values = nullptr;  // the boundary value at each cut, unless it is the same everywhere
};

class Cuts {
 public:
  Cuts(const Mesh& mesh, const Assembly& assembly);

  NodeCuts at(Node node) const {
    const std::uint32_t start = starts_[node];
    if (start == 0) return {};
    const Chunk& chunk = chunks_[node / chunk_size];
    // The entry before a list holds its length.
    return {{&chunk.cuts[start], chunk.cuts[start - 1].neighbour},
            chunk.values.empty() ? nullptr : &chunk.values[start]};
  }
  bool is_blocked(Node node, int neighbour) const;

  // The unknown nodes that see the boundary, in rising order.
  const std::vector<Node>& rim() const { return rim_; }
  // The least and the largest boundary value that they see.
  double least_value() const { return least_value_; }
  double largest_value() const { return largest_value_; }

 private:
  static constexpr std::size_t chunk_size = 1024;
  struct Chunk {
    std::vector<Cut> cuts;
    std::vector<double> values;
    std::vector<Node> rim;
    double least = HUGE_VAL, largest = -HUGE_VAL;
  };
  class Finder;

  std::vector<std::uint32_t> starts_;
  std::vector<Chunk> chunks_;
  std::vector<Node> rim_;
  double least_value_ = HUGE_VAL, largest_value_ = -HUGE_VAL;
};

}  // namespace inward
