// Where the test sets a value, T copies a neighbour's. Nodes that copy one another are a fixed point of T at
// any height, so an iteration that has been too high stays there. This is the map that has no such fault:
//
//   G(u) = the least v with v(x) = min over p of max(M_p(v), r_p(u)).
//
// Each value of G(u) is some node's root, and that node is its source. Unless a root can be a copy too, G has
// one fixed point, and that is the least one of T.
#pragma once

#include "solver/batches.hpp"

namespace inward {

class Plateaus {
 public:
  Plateaus(Iteration& iteration, Batches& batches);

  // Finds G(u), and leaves each node's root in its hint. Returns false if a node is not reached.
  bool settle(const std::function<void()>& between_rounds);
  const std::vector<double>& values() const { return v_; }
  // It is no_node for a value that is the boundary's, or the floor. A ghost is its own source, and its owner
  // knows the rest of the way.
  Node source(Node node) const { return sources_[node]; }

 private:
  void start_at_roots();
  // One round. It replaces `work` by the nodes that the next must try.
  void rise(std::vector<Node>& work);

  Iteration& iteration_;
  Batches& batches_;
  WakeList wake_list_;
  Halo halo_;
  std::vector<double> v_;
  std::vector<Node> sources_;
};

}  // namespace inward
