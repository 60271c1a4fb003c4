// The directions and samples around one node: a stencil's answer, with the geometry that follows from it.
#pragma once

#include "commands/check/neighbours.hpp"
#include "scheme/layout.hpp"

namespace inward::checking {

// The stencil's layout, kept in the arena. Throws an Error if the stencil does, and a Counterexample if it
// does not answer once.
const inward_layout& layout_of(const Instance& stencil, const Neighbours& near, Arena& arena);

// Every number of that layout, for comparing two answers.
std::vector<double> flattened_layout(const Instance& stencil, const Neighbours& near);

class Star {
 public:
  // Throws a Counterexample if an index is not valid, or a feature that is needed and provided is absent.
  Star(const Instance& stencil, Neighbours near, std::uint64_t needs);

  // From a layout that the solver has taken.
  Star(const inward_layout& layout, Neighbours near);

  const LayoutArrays& layout() const { return layout_; }
  double margin() const { return raw_.margin; }
  // With only the arrays of these features.
  inward_layout raw(std::uint64_t features) const;
  const Neighbours& neighbours() const { return near_; }
  int dimension() const { return near_.dimension; }

  int sample_count() const { return static_cast<int>(places_.size()) / dimension(); }
  // y - x. A mixture is at the mean of its terms.
  Vector place(int sample) const { return Vector(places_).subspan(sample * rank(), rank()); }
  const std::vector<double>& places() const { return places_; }

  // Chords make one direction, whose unit vector is 0 and which has nothing behind it.
  bool has_chords() const { return !layout_.ends.empty(); }
  int direction_count() const { return raw_.direction_count; }
  Vector unit(int p) const { return Vector(units_).subspan(p * rank(), rank()); }
  const std::vector<double>& units() const { return units_; }
  std::span<const std::uint16_t> cone(int p) const { return layout_.cones.subspan(p * rank(), rank()); }
  int frame_count(int p) const;
  // dimension - 1 pairs of samples.
  std::span<const std::uint16_t> frame(int p, int index) const;

  // The samples behind and ahead of p, and those of its cone.
  std::vector<int> samples_along(int p) const;
  // Whether the subdifferential test of p keeps this sample at or below t.
  bool is_behind(int p, int sample) const;
  const std::vector<std::uint32_t>& masks() const { return masks_; }
  int mask_stride() const { return (direction_count() + 7) / 8 * 8; }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(dimension()); }
  void derive_geometry();
  void require_features(std::uint64_t features) const;
  void place_samples();
  void find_units();
  void find_masks();

  Neighbours near_;
  Arena arena_;
  const inward_layout& raw_;
  LayoutArrays layout_;
  std::vector<double> places_, units_;
  std::vector<std::uint32_t> masks_;
};

}  // namespace inward::checking
