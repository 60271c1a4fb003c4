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
  std::string outside_colour;  // "white", "black", "transparent" or "#rrggbb"; empty if `inside` was given
  double border_share = 0;     // of the border's pixels, that the shape covers
  bool covers_corners = false;
};

Silhouette read_silhouette(const std::filesystem::path& path);
// `inside` may name the shape's colour, as `outside_colour` does. Then every other colour is outside.
Silhouette parse_silhouette(std::string_view bytes, std::string_view name, std::string_view inside = {});

struct StoredImage {
  Array values;  // the grey level in the file's own units, the index in its palette, or else 0xrrggbb
  bool has_hard_edges = false;  // regions of one value meet with no blending between them
  bool holds_labels = false;    // there are several such values, and 0 is their background
};

StoredImage parse_stored_values(std::string_view bytes, std::string_view name);

}  // namespace inward
