// Passes over large arrays that the standard algorithms make several times too slowly.
#pragma once

#include <cmath>
#include <cstring>
#include <span>

#include "problem/nodes.hpp"

namespace inward {

// The first byte with this value, or `last`.
template <class Byte, class Value>
const Byte* find_byte(const Byte* first, const Byte* last, Value value) {
  static_assert(sizeof(Byte) == 1);
  const void* found = std::memchr(first, static_cast<int>(value), last - first);
  return found == nullptr ? last : static_cast<const Byte*>(found);
}

// Whether all the values are from `least` to `most`, which are finite. A NaN is not.
bool all_within(std::span<const double> values, double least, double most);

struct Extremes {
  double least = HUGE_VAL, most = -HUGE_VAL;  // of those that are reached
  bool all_reached = true;
};

// Of the values at the unknown nodes.
Extremes extremes_of_unknowns(std::span<const double> values, const Role* roles);

}  // namespace inward
