// What each fuzzer promises: any bytes give a sound result or an inward::Error, and nothing else.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <inward/array.hpp>
#include <inward/error.hpp>
#include <string_view>

void read_input(std::string_view bytes);

inline void require(bool promise) {
  if (!promise) std::abort();
}

inline void require_sound(const inward::Array& array) {
  std::size_t count = 1;
  for (const std::size_t extent : array.shape) count *= extent;
  require(count > 0 && count == array.values.size());
}
