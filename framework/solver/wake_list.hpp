// The nodes that must be solved again because a neighbour has changed.
#pragma once

#include <atomic>
#include <utility>

#include "mesh/graph.hpp"
#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward {

class WakeList {
 public:
  WakeList(const Graph& graph, bool all_awake)
      : graph_(graph), awake_(large_vector<std::uint8_t>(graph.size(), all_awake ? 1 : 0)) {}

  void wake(Node node) { awake_[node] = 1; }
  void wake_dependents(Node node) {
    graph_.for_each_dependent(node, [&](Node other) { wake(other); });
  }
  // Whether the node was awake. It no longer is.
  bool take(Node node) { return std::exchange(awake_[node], 0) != 0; }

  // Wakes each dependent x of changed[i] that `wanted(x, i)` accepts, and takes them into `work`. Their order
  // depends on the threads.
  template <class Wanted>
  void take_dependents(Block changed, const Wanted& wanted, std::vector<Node>& work) {
    constexpr std::size_t piece = 256;
    const std::size_t pieces = (changed.size() + piece - 1) / piece;
    if (found_.size() < pieces) found_.resize(pieces);
    parallel_ranges(pieces, 1, [&](std::size_t first, std::size_t last) {
      for (std::size_t p = first; p < last; ++p) {
        std::vector<Node> found = std::move(found_[p]);  // out of the cache line of other threads' lists
        found.clear();
        for (std::size_t i = p * piece; i < std::min(changed.size(), (p + 1) * piece); ++i) {
          graph_.for_each_dependent(changed[i], [&](Node x) {
            const std::atomic_ref<std::uint8_t> awake(awake_[x]);
            if (awake.load(std::memory_order_relaxed) != 0 || !wanted(x, i)) return;
            awake.store(1, std::memory_order_relaxed);
            found.push_back(x);
          });
        }
        found_[p] = std::move(found);
      }
    });
    // Two threads may have found the same node.
    for (std::size_t p = 0; p < pieces; ++p)
      std::copy_if(found_[p].begin(), found_[p].end(), std::back_inserter(work),
                   [&](Node x) { return take(x); });
  }

 private:
  const Graph& graph_;
  std::vector<std::uint8_t> awake_;
  std::vector<std::vector<Node>> found_;
};

}  // namespace inward
