// Numbers as binary formats store them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

template <class T>
T load(const char* bytes, std::endian order) {
  std::array<char, sizeof(T)> copy;
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (order != std::endian::native) std::reverse(copy.begin(), copy.end());
  T value;
  std::memcpy(&value, copy.data(), sizeof(T));
  return value;
}

template <class T>
void store(std::string& bytes, T value, std::endian order) {
  auto copy = std::bit_cast<std::array<char, sizeof(T)>>(value);
  if (order != std::endian::native) std::reverse(copy.begin(), copy.end());
  bytes.append(copy.data(), copy.size());
}

struct ElementType {
  char kind = 'f';  // as in NumPy: b, i, u or f
  std::size_t size = 8;
  std::endian order = std::endian::little;
};

// Refuses a type that we cannot read, and data of another length than the shape calls for.
void require_elements(std::size_t bytes, ElementType type, std::span<const std::size_t> shape,
                      std::string_view name);
void convert_elements(std::string_view data, ElementType type, double* out);
// Both in turn.
std::vector<double> load_elements(std::string_view data, ElementType type, std::span<const std::size_t> shape,
                                  std::string_view name);

// The C-order values of the transposed array, which are this array's values with axis 0 fastest.
std::vector<double> reverse_axes(std::span<const std::size_t> shape, std::span<const double> values);

}  // namespace inward
