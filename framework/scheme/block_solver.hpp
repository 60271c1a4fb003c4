// T at several nodes at once, by an equation's block form. Each thread has its own.
#pragma once

#include "scheme/call.hpp"
#include "scheme/scheme.hpp"
#include "solver/operator.hpp"

namespace inward {

// Whether the equation has the form, and all nodes have the same chords with no interpolated sample.
bool has_blocks(const Scheme& scheme);

class BlockSolver {
 public:
  explicit BlockSolver(const Scheme& scheme);

  // The least root at each node. It is NaN where the equation leaves the node to the local solve, and where
  // it fails: that solve then says why.
  void solve(Block nodes, const double* u, double* out);

 private:
  static constexpr std::size_t width = INWARD_BLOCK_NODES;

  // Nodes that wait for a block to fill, with their places in the answer.
  struct Group {
    Node nodes[width];
    double* answers[width];
    std::size_t count = 0;
  };

  void solve(Group& group, bool cut, const double* u);
  void gather(const Group& group, const double* u);
  void apply_cuts(const Group& group);

  const Scheme& scheme_;
  EquationCall call_;
  std::span<const std::ptrdiff_t> shifts_;
  const std::int32_t direction_ = 0;
  std::vector<double> inverse_lengths_, node_fields_;
  // Rows of `width` values.
  std::vector<double> room_;
  double *values_, *cut_inverse_lengths_, *fields_;
  double position_[max_grid_dimension * width] = {}, rhs_[width] = {}, guess_[width] = {};
};

}  // namespace inward
