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
  // The source of a value that is the boundary's, or the floor.
  static constexpr Node no_source = UINT32_MAX;

  Plateaus(Iteration& iteration, Batches& batches);

  // Finds G(u), and makes each node's direction its hint. Returns false if a node is not reached.
  bool settle(const std::function<void()>& between_rounds);
  const std::vector<double>& values() const { return v_; }
  Node source(Node node) const { return sources_[node]; }

 private:
  enum class State : std::uint8_t { known, resting, queued };
  struct Rise {
    double value;
    Node source;
  };

  Rise rise(Local& local, Node node);
  void wake_dependents(Node node, double before, std::vector<Node>& woken);

  Iteration& iteration_;
  Batches& batches_;
  std::vector<double> v_;
  std::vector<Node> sources_;
  std::vector<State> states_;
};

}  // namespace inward
