// The pixels of a PNG file of any colour type and depth.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

using Rgba = std::array<std::uint16_t, 4>;  // as stored: not premultiplied, and with no gamma applied

inline constexpr std::uint16_t full_intensity = 65535;

struct RgbaImage {
  std::size_t rows = 0, columns = 0;
  std::vector<Rgba> pixels;
  int bit_depth = 8;               // of the file
  std::vector<Rgba> palette = {};  // opaque; empty unless the file holds indices into it
};

RgbaImage decode_png(std::string_view bytes, std::string_view name);

// `grey` is from 0 (black) to 1 (white), row by row, and `bits` is 8 or 16.
std::string encode_grey_png(std::size_t rows, std::size_t columns, std::span<const double> grey, int bits);

}  // namespace inward
