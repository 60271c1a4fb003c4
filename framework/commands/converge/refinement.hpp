// One problem at several sizes.
#pragma once

#include "problem/problem.hpp"

namespace inward {

class Refinement {
 public:
  // Reads the options of the problem, and "sizes", "dimension" and "seed".
  explicit Refinement(Settings& settings);

  // In rising order. A size counts the nodes along a grid's longest axis, or the points of a cloud.
  const std::vector<std::size_t>& sizes() const { return sizes_; }
  Problem at(std::size_t size) const;

 private:
  Problem on_grid(std::size_t size) const;
  Problem on_first_points(std::size_t count) const;

  std::vector<std::size_t> sizes_;
  Problem whole_;
  std::vector<double> proportions_;  // of a grid's axes
};

// The side of a cube that has one node's share of the box.
double mean_spacing(const Domain& domain);

// The value at a node of `coarse`, of a solution on `fine`. Both come from one Refinement.
double value_from(const Domain& fine, const std::vector<double>& u, const Domain& coarse, std::size_t node);

}  // namespace inward
