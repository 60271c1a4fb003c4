// A stencil's answer for one patch: checked, and copied out of the plugin.
#pragma once

#include <inward/abi.h>

#include <algorithm>
#include <memory_resource>
#include <span>
#include <string>

namespace inward {

using Arena = std::pmr::monotonic_buffer_resource;

template <class T>
T* allocate(Arena& arena, std::size_t count) {
  return static_cast<T*>(arena.allocate(std::max<std::size_t>(count, 1) * sizeof(T), alignof(T)));
}

// Null stays null.
template <class T>
const T* keep(Arena& arena, const T* items, std::size_t count) {
  if (items == nullptr) return nullptr;
  T* copy = allocate<T>(arena, count);
  std::copy_n(items, count, copy);
  return copy;
}

// What is wrong with a layout, or nothing. `needs` are the equation's.
std::string layout_fault(const inward_layout& layout, const inward_patch& patch, std::uint64_t needs);

const inward_layout* keep_layout(Arena& arena, const inward_layout& layout, int dimension);

// True only if both have nothing but the same samples behind, as most stencils on clouds do.
bool same_plain_layout(const inward_layout& a, const inward_layout& b);

// y - x for a sample.
void sample_offset(const inward_layout& layout, const inward_patch& patch, int sample, double* out);

// The unit vector of direction p. That of a cone is its middle.
void direction_unit(const inward_layout& layout, const inward_patch& patch, int p, double* out);

}  // namespace inward
