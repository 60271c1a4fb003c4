// A stencil's answer for one patch. The host's one copy of it is in an arena.
#pragma once

#include <memory_resource>
#include <span>

#include "plugin/instance.hpp"

namespace inward {

using Arena = std::pmr::monotonic_buffer_resource;

template <class T>
T* allocate(Arena& arena, std::size_t count) {
  return static_cast<T*>(arena.allocate(std::max<std::size_t>(count, 1) * sizeof(T), alignof(T)));
}

// The arrays of a layout with their lengths. One that the layout lacks is empty.
struct LayoutArrays {
  LayoutArrays(const inward_layout& layout, int dimension);

  std::span<const double> units, mixture_weights;
  std::span<const std::uint16_t> behind, ahead, cones, frames, mixture_neighbours, ends, links, axes;
  std::span<const std::uint32_t> frame_starts, mixture_starts, ring_starts;
};

// What a stencil threw, or what is wrong with its layout. The catcher knows at which node.
struct StencilFailure {
  std::string cause;
};

// Calls the stencil, and gives `take` its layout, which is valid only until `take` returns. Returns how often
// the stencil answered.
int ask_stencil(const Instance& stencil, const inward_patch& patch,
                const std::function<void(const inward_layout&)>& take);

const inward_layout* keep_layout(Arena& arena, const inward_layout& layout, int dimension);

// What is wrong with a layout, or nothing. `needs` are the equation's.
std::string layout_fault(const inward_layout& layout, const inward_patch& patch, std::uint64_t needs);

// True only if both have nothing but the same samples behind or the same cones, as most on clouds do.
bool same_plain_layout(const inward_layout& a, const inward_layout& b, int dimension);

// Chords have none.
inline bool has_unit_vectors(const inward_layout& layout) {
  return layout.units != nullptr || layout.behind != nullptr || layout.cones != nullptr;
}

// Calls visit(neighbour, weight) for each term of a sample.
template <class Visit>
void for_each_term(const inward_layout& layout, int neighbours, int sample, Visit visit) {
  if (sample < neighbours) return visit(sample, 1.0);
  const std::uint32_t* starts = layout.mixture_starts + (sample - neighbours);
  for (std::uint32_t term = starts[0]; term < starts[1]; ++term)
    visit(layout.mixture_neighbours[term], layout.mixture_weights[term]);
}

// y - x for a sample.
void sample_offset(const inward_layout& layout, const inward_patch& patch, int sample, double* out);

// The unit vector of direction p. That of a cone is its middle.
void direction_unit(const inward_layout& layout, const inward_patch& patch, int p, double* out);

}  // namespace inward
