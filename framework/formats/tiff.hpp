// TIFF images and stacks, through libtiff. Arrays have shape {pages, rows, columns}, or {rows, columns}.
#pragma once

#include <span>

#include "formats/volume.hpp"

namespace inward {

bool is_tiff(std::string_view bytes);

// The values are as they are stored: a palette or an inverted scale of grey is not applied.
Volume parse_tiff(std::string_view bytes, std::string_view name);

// The resolution tags are ratios of 32-bit numbers.
inline constexpr double least_tiff_spacing = 1e-9, most_tiff_spacing = 1e9;

// In single precision, unless the values are beyond its range or are whole numbers that it would round.
std::string encode_tiff(std::span<const std::size_t> shape, std::span<const double> spacing,
                        std::string_view unit, std::span<const double> values);

}  // namespace inward
