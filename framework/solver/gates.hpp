// Where the test is implied, a root is no lower than any neighbour behind its direction. The gates of a grid
// are its shortest steps, just enough that each direction has one behind it. Until the front reaches one of
// them, solving a node is wasted, however many of its long arms the front has reached.
#pragma once

#include <numeric>

#include "scheme/scheme.hpp"

namespace inward {

class Gates {
 public:
  explicit Gates(const Scheme& scheme) : mesh_(scheme.mesh) {
    if (!mesh_.is_grid() || !scheme.tested || !scheme.test_implied) return;
    const std::vector<bool> is_gate = choose(scheme.stencils.at(0));
    if (shifts_.empty()) return;
    open_.resize(mesh_.size());
    for (const Node node : scheme.cuts.rim()) {
      bool open = false;
      for (const std::ptrdiff_t shift : shifts_) open = open || mesh_.role(node + shift) != Role::unknown;
      scheme.cuts.at(node).for_each([&](Cut cut) { open = open || is_gate[cut.neighbour]; });
      open_[node] = open ? 1 : 0;
    }
  }

  bool is_open(Node node) const { return open_.empty() || open_[node] != 0; }

  // The front has reached this node.
  void pass(Node node) {
    if (open_.empty()) return;
    open_[node] = 1;
    for (const std::ptrdiff_t shift : shifts_) open_[node - shift] = 1;
  }

 private:
  // There are none if a direction has no neighbour behind it.
  std::vector<bool> choose(const NodeStencil& stencil) {
    const int directions = stencil.layout->direction_count, stride = whole_blocks(directions);
    std::vector<int> order(mesh_.shifts().size()), ungated(directions);
    std::iota(order.begin(), order.end(), 0);
    std::iota(ungated.begin(), ungated.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int i, int j) { return stencil.lengths[i] < stencil.lengths[j]; });
    std::vector<bool> is_gate(order.size());
    for (std::size_t k = 0; stencil.masks != nullptr && k < order.size(); ++k) {
      const int j = order[k];
      is_gate[j] = std::erase_if(ungated, [&](int p) {
                     return (stencil.masks[j / 32 * stride + p] >> j % 32 & 1) != 0;
                   }) > 0;
      if (is_gate[j]) shifts_.push_back(mesh_.shifts()[j]);
    }
    if (!ungated.empty()) shifts_.clear();
    return is_gate;
  }

  const Mesh& mesh_;
  std::vector<std::ptrdiff_t> shifts_;
  std::vector<std::uint8_t> open_;
};

}  // namespace inward
