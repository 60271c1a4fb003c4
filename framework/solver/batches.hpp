// Gauss-Seidel's order: the unknown nodes by rising u, in batches of a fixed size. A batch reads only values
// from before it began, so its nodes can be solved on any number of threads with the same result.
#pragma once

#include "solver/iteration.hpp"
#include "solver/wake_list.hpp"

namespace inward {

class Batches {
 public:
  explicit Batches(Iteration& iteration);

  void sort();
  std::size_t count() const { return levels_.size(); }
  // A batch's least value, when they were sorted.
  double level(std::size_t batch) const { return levels_[batch]; }
  Block nodes() const { return order_; }
  // The largest value that u has had at an unknown node. One below the floor counts as its mirror image.
  double top() const { return top_; }

  struct Change {
    double largest = 0, fall = 0;
  };
  Change update(std::size_t batch, bool only_falling = false);
  // Brings the ghosts and `top` up to date, on all processes.
  void exchange();
  // From now on a node is passed over until a neighbour has moved by more than `quiet` in all.
  void rest_nodes(double quiet);

  Hint* hints() { return hints_.data(); }

 private:
  std::span<Node> nodes_of(std::size_t batch) {
    return std::span(order_).subspan(batch * size_, std::min(size_, order_.size() - batch * size_));
  }

  void note_change(WakeList& wake_list, Node node, double change);

  Iteration& iteration_;
  std::vector<double>& u_;
  Halo halo_;
  std::vector<Node> order_;
  std::vector<Hint> hints_;
  std::vector<double> levels_, next_;
  std::vector<Node> awake_;
  std::optional<WakeList> wake_list_;
  std::vector<float> drift_;  // how far each node has moved since it woke its dependents, over quiet_
  double quiet_ = 0;
  std::size_t size_ = 0;
  double top_;
};

}  // namespace inward
