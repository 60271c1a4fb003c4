#include "scheme/geometry.hpp"

namespace inward {

NodeGeometry::NodeGeometry(const Scheme& scheme) : mesh_(scheme.mesh), stencils_(scheme.stencils) {
  const std::size_t neighbours = mesh_.most_neighbours() + spare_room, words = neighbours / 32 + 1;
  offsets_.resize(neighbours * mesh_.dimension());
  own_lengths_.resize(neighbours);
  above_.resize(words + spare_room);
  if (mesh_.is_grid()) mesh_.offsets(0, offsets_.data());
  if (!stencils_.masks_on_demand()) return;
  const std::size_t directions = stencils_.most_directions() + spare_room;
  masks_.resize(words * directions);
  masked_blocks_.resize(directions / block_size);
  arms_.resize(offsets_.size());
  arms_above_.resize(offsets_.size());
}

const double* NodeGeometry::offsets() {
  if (!std::exchange(has_offsets_, true)) mesh_.offsets(node_, offsets_.data());
  return offsets_.data();
}

const double* NodeGeometry::measure() {
  find_lengths(offsets(), count_, mesh_.dimension(), own_lengths_.data());
  return own_lengths_.data();
}

const float* NodeGeometry::arms() {
  if (!std::exchange(has_arms_, true))
    make_arms(offsets(), lengths_, count_, mesh_.dimension(), arms_.data());
  return arms_.data();
}

void NodeGeometry::fill_block(int block) {
  masked_blocks_[block] = 1;
  fill_masks(stencils_.unit_vectors(), arms(), count_, block * block_size, (block + 1) * block_size,
             masks_.data());
}

int NodeGeometry::list_passing(const double* values, double t, std::int32_t* out) {
  if (masks_.empty()) {
    mark_above(values, count_, t, above_.data());
    return list_clear(masks_for(0), layout().direction_count, above_.data(), words_for(count_), out);
  }
  const int rank = mesh_.dimension();
  const float* all = arms();
  int above = 0;
  for (int j = 0; j < count_; ++j) {
    for (int axis = 0; axis < rank; ++axis) arms_above_[above * rank + axis] = all[j * rank + axis];
    above += values[j] > t ? 1 : 0;
  }
  return list_clear(stencils_.unit_vectors(), arms_above_.data(), above, out);
}

}  // namespace inward
