#include "scheme/subdifferential.hpp"

namespace inward {

double SubdifferentialTest::highest_mixture(int p) const {
  double highest = -HUGE_VAL;
  for (const TestedMixture& mixture : scheme_.stencils.tested_mixtures(p)) {
    const double value =
        mixture.first >= 0 && site_.mixes_plainly()
            ? mixture.first_weight * values_[mixture.first] + mixture.second_weight * values_[mixture.second]
            : site_.sample(mixture.sample);
    // A mixture with a wall among its terms has no value, and must not make the direction fail.
    if (is_reached(value)) highest = std::max(highest, value);
  }
  return highest;
}

// A neighbour is behind a cone if it is behind each of its edges.
double SubdifferentialTest::highest_behind_cone(int p) const {
  NodeGeometry& node = site_.geometry();
  const double *offsets = node.offsets(), *lengths = node.lengths();
  const double sine = node.layout().margin + least_sine;
  return with_fixed_rank(scheme_.mesh.dimension(), [&](auto rank) {
    const std::uint16_t* edges = node.layout().cones + p * rank;
    double highest = -HUGE_VAL;
    for (int j = 0; j < node.neighbour_count(); ++j) {
      bool behind = true;
      for (int edge = 0; edge < rank; ++edge) {
        double along = 0;
        for (int axis = 0; axis < rank; ++axis)
          along += offsets[j * rank + axis] * offsets[edges[edge] * rank + axis];
        behind &= along > sine * lengths[edges[edge]] * lengths[j];
      }
      const double choices[] = {highest, values_[j]};  // a branch here is never predicted
      highest = std::max(highest, choices[behind ? 1 : 0]);
    }
    return highest;
  });
}

double SubdifferentialTest::highest_behind(int p) const {
  if (!scheme_.tested) return -HUGE_VAL;
  NodeGeometry& node = site_.geometry();
  if (node.masks() == nullptr) return node.layout().cones == nullptr ? -HUGE_VAL : highest_behind_cone(p);
  const double highest = inward::highest_behind(values_, node.neighbour_count(), node.masks_for(p), p);
  return mixtures_ ? std::max(highest, highest_mixture(p)) : highest;
}

int SubdifferentialTest::neighbour_behind(int p, double value) const {
  NodeGeometry& node = site_.geometry();
  if (!scheme_.tested || node.masks() == nullptr) return -1;
  const Masks masks = node.masks_for(p);
  for (int j = 0; j < node.neighbour_count(); ++j) {
    if (values_[j] == value && masks.is_behind(p, j)) return j;
  }
  return -1;
}

Directions SubdifferentialTest::passing(double t, std::int32_t* room, int except) const {
  if (!scheme_.tested && except < 0) return site_.all();
  if (!scheme_.tested || site_.geometry().masks() == nullptr)
    return keep_if(site_.all(), room, [&](int p) { return p != except && highest_behind(p) <= t; });
  const Directions clear(room, site_.geometry().list_passing(values_, t, room));
  if (except < 0 && !mixtures_) return clear;
  return keep_if(clear, room, [&](std::size_t slot) {
    return clear[slot] != except && (!mixtures_ || highest_mixture(clear[slot]) <= t);
  });
}

}  // namespace inward
