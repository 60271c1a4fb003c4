// PNG images as fields and as domains. Arrays have shape {rows, columns}, with row 0 at the top.
#pragma once

#include <filesystem>
#include <inward/array.hpp>
#include <string>
#include <string_view>

namespace inward {

bool is_png(std::string_view bytes);

// The grey level, from 0 (black) to 1 (white).
Array read_png(const std::filesystem::path& path);
Array parse_png(std::string_view bytes, std::string_view name);

// A shape, told from the colour along the image's border.
struct Silhouette {
  Array level;                 // the share of a pixel that the shape covers, less 1/2: positive inside
  std::string outside_colour;  // "white", "black", "transparent" or "#rrggbb"
};

Silhouette read_silhouette(const std::filesystem::path& path);
Silhouette parse_silhouette(std::string_view bytes, std::string_view name);

}  // namespace inward
