// Where the arms from a node to its neighbours meet the boundary or a wall.
#pragma once

#include <bit>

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
  Cuts(const Mesh& mesh, const Assembly& assembly, Journal& journal);

  NodeCuts at(Node node) const {
    const std::uint64_t word = has_cuts_[node / 64], bit = std::uint64_t{1} << node % 64;
    if ((word & bit) == 0) return {};
    const Chunk& chunk = chunks_[node / chunk_size];
    const std::uint32_t start = chunk.starts[earlier_[node / 64] + std::popcount(word & (bit - 1))];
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
    std::vector<std::uint32_t> starts;  // for each node that has cuts
    std::vector<Cut> cuts;
    std::vector<double> values;
    std::vector<Node> rim;
    double least = HUGE_VAL, largest = -HUGE_VAL;
  };
  class Finder;

  // A bit for each node, and for each word the bits that are set before it in its chunk. Few nodes have cuts,
  // and this stays in the cache.
  std::vector<std::uint64_t> has_cuts_;
  std::vector<std::uint16_t> earlier_;
  std::vector<Chunk> chunks_;
  std::vector<Node> rim_;
  double least_value_ = HUGE_VAL, largest_value_ = -HUGE_VAL;
};

}  // namespace inward
