// Where the arms from a node to its neighbours meet the boundary or a wall.
#pragma once

#include <bit>
#include <cmath>

#include "mesh/mesh.hpp"

namespace inward {

struct Cut {
  static constexpr int whole = 1 << 15;

  int neighbour;
  int parts;            // of `whole`, that are left of the arm; 0 if a wall blocks it
  const double* value;  // the boundary value there, or null if that is the same everywhere

  double share() const { return parts * (1.0 / whole); }
};

// Long chords in 3-D have hundreds of cuts at a node, so a cut takes only a bit and its parts.
class NodeCuts {
 public:
  NodeCuts() = default;
  NodeCuts(std::span<const std::uint64_t> mask, const std::uint16_t* parts, const double* values)
      : mask_(mask), parts_(parts), values_(values) {}

  bool empty() const { return mask_.empty(); }
  bool has(int neighbour) const {
    return neighbour / 64 < std::ssize(mask_) && (mask_[neighbour / 64] >> neighbour % 64 & 1) != 0;
  }
  bool is_blocked(int neighbour) const;

  template <class Visit>
  void for_each(Visit visit) const {
    int first = 0, i = 0;
    for (std::uint64_t word : mask_) {
      for (; word != 0; word &= word - 1, ++i)
        visit(Cut{first + std::countr_zero(word), parts_[i], values_ == nullptr ? nullptr : values_ + i});
      first += 64;
    }
  }

 private:
  std::span<const std::uint64_t> mask_;  // a bit for each neighbour, up to the last that is cut
  const std::uint16_t* parts_ = nullptr;
  const double* values_ = nullptr;
};

class Cuts {
 public:
  Cuts(const Mesh& mesh, const Assembly& assembly, Journal& journal);

  NodeCuts at(Node node) const {
    const std::uint64_t word = has_cuts_[node / 64], bit = std::uint64_t{1} << node % 64;
    if ((word & bit) == 0) return {};
    const Chunk& chunk = chunks_[node / chunk_size];
    const Start* start = &chunk.starts[earlier_[node / 64] + std::popcount(word & (bit - 1))];
    return {{chunk.masks.data() + start[0].mask, chunk.masks.data() + start[1].mask},
            &chunk.parts[start->cut],
            chunk.values.empty() ? nullptr : &chunk.values[start->cut]};
  }

  // Those that have cuts, in rising order. An arm that ends on a wall has no need of one.
  std::vector<Node> nodes() const;
  // The unknown nodes with an arm that ends on the boundary, in rising order.
  const std::vector<Node>& boundary_layer() const { return boundary_layer_; }
  // The least and the largest boundary value that they see.
  double least_value() const { return least_value_; }
  double largest_value() const { return largest_value_; }

 private:
  static constexpr std::size_t chunk_size = 1024;
  struct Start {
    std::uint32_t mask, cut;
  };
  struct Chunk {
    std::vector<Start> starts;  // for each node that has cuts, and then the end
    std::vector<std::uint64_t> masks;
    std::vector<std::uint16_t> parts;
    std::vector<double> values;
    std::vector<Node> boundary_layer;
    double least = HUGE_VAL, largest = -HUGE_VAL;

    Start end() const {
      return {static_cast<std::uint32_t>(masks.size()), static_cast<std::uint32_t>(parts.size())};
    }
  };
  class Finder;

  // A bit for each node, and for each word the bits that are set before it in its chunk. Few nodes have cuts,
  // and this stays in the cache.
  std::vector<std::uint64_t> has_cuts_;
  std::vector<std::uint16_t> earlier_;
  std::vector<Chunk> chunks_;
  std::vector<Node> boundary_layer_;
  double least_value_ = HUGE_VAL, largest_value_ = -HUGE_VAL;
};

}  // namespace inward
