// One node's stencil with its arms whole, and which neighbours are behind each direction. On a cloud, what is
// quicker to find than to keep is found at its first use.
#pragma once

#include "scheme/scheme.hpp"

namespace inward {

class NodeGeometry {
 public:
  explicit NodeGeometry(const Scheme& scheme);

  void load(Node node) {
    node_ = node;
    stencil_ = &stencils_.at(node);
    count_ = mesh_.neighbour_count(node);
    has_offsets_ = mesh_.is_grid();
    has_arms_ = false;
    lengths_ = stencil_->lengths != nullptr ? stencil_->lengths : measure();
    std::fill(masked_blocks_.begin(), masked_blocks_.end(), 0);
  }

  Node node() const { return node_; }
  int neighbour_count() const { return count_; }
  const NodeStencil& stencil() const { return *stencil_; }
  const inward_layout& layout() const { return *stencil_->layout; }
  const double* offsets();
  const double* lengths() const { return lengths_; }
  inward_patch patch() {
    return {sizeof(inward_patch), mesh_.dimension(), INWARD_NO_NODE, count_, offsets(), nullptr};
  }

  // Null if there are none, as for a cloud's cones. Only those directions are valid that `masks_for` has
  // seen.
  const std::uint32_t* masks() const { return masks_.empty() ? stencil_->masks : masks_.data(); }
  Masks masks_for(int p) {
    if (!masks_.empty() && masked_blocks_[p / block_size] == 0) fill_block(p / block_size);
    return {masks(), whole_blocks(layout().direction_count)};
  }
  // Lists the directions that have no value above t behind them, and returns how many there are. It needs
  // masks.
  int list_passing(const double* values, double t, std::int32_t* out);

 private:
  const double* measure();
  const float* arms();
  void fill_block(int block);

  const Mesh& mesh_;
  const Stencils& stencils_;
  Node node_ = 0;
  const NodeStencil* stencil_ = nullptr;
  int count_ = 0;
  bool has_offsets_ = false, has_arms_ = false;
  const double* lengths_ = nullptr;
  std::vector<double> offsets_, own_lengths_;
  std::vector<float> arms_, arms_above_;
  std::vector<std::uint32_t> masks_, above_;
  std::vector<std::uint8_t> masked_blocks_;
};

}  // namespace inward
