// The step control of policy iteration. Where minima meet maxima Newton's steps can circle, so each is kept
// within a radius. The radius grows while the steps keep their way, and a step that turns back halves it.
#pragma once

#include <cmath>

#include "mesh/graph.hpp"

namespace inward {

class TrustRegion {
 public:
  // `size` is the number of nodes, and `near` says that the first iterate is a coarse solution.
  TrustRegion(std::size_t size, bool near) : near_(near), last_(size) {}

  // Sets the radius for the next step, given the largest |G(u) - u| and the range of u. It is at least
  // `least`.
  void prepare(double residual, double range, double least);
  double radius(Node node) const;

  // Shortens Newton's step, in which change[i] is for nodes[i]. What is cut off is made up by the plain step
  // v - u, which always converges. `largest` is the size of the step, and infinite if it failed.
  void limit(Block nodes, const double* u, const double* v, double largest, std::span<double> change);

 private:
  bool near_;
  int steps_ = 0;
  double radius_ = HUGE_VAL, careful_ = 0;
  double last_largest_ = 0;
  std::vector<float> last_;      // the latest step at each node, over the largest
  std::vector<double> streaks_;  // that step's size, if it went the way of the one before
};

}  // namespace inward
