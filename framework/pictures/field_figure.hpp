// A solution on a grid or on a cloud.
#pragma once

#include <cstddef>
#include <cstdint>
#include <inward/array.hpp>
#include <span>
#include <string>
#include <vector>

#include "pictures/picture_format.hpp"

namespace inward {

struct FieldStyle {
  std::string title = {};
  std::string value_label = "u";
  std::vector<std::string> axis_labels = {};  // by axis; x, y, z where there is none
  std::vector<double> levels = {};            // default_levels if empty
  bool has_level_lines = true;
  // These are drawn over the values in 2-D, and projected on each slice in 3-D. Each has a row for each
  // point.
  std::span<const Array> curves = {};
  Array marks = {};
  std::span<const double> regions = {};  // a number for each node of a grid; their borders are drawn
};

struct GridField {
  std::span<const std::size_t> shape = {};
  std::span<const double> first = {};  // the position of the first node
  std::span<const double> spacing = {};
  std::span<const double> values = {};        // C order
  std::span<const std::uint8_t> inside = {};  // nodes with 0 are drawn as background; may be empty
  bool image_orientation = false;             // axis 0 runs down and axis 1 to the right
};

// 1-D: a curve. 2-D: colours and level lines. 3-D: three central slices. Beyond: the slices of the first
// three axes through the centre.
std::string draw_grid(const GridField& grid, const FieldStyle& style, PictureFormat format);

// `points` has shape {n, dimension}. 1-D: a curve. 2-D: coloured points and level lines. 3-D: a thin central
// slab across each axis. Beyond: the first two coordinates.
std::string draw_cloud(const Array& points, std::span<const double> values, const FieldStyle& style,
                       PictureFormat format);

// The same, as the next figure of a page.
class Page;
void draw_grid(const GridField& grid, const FieldStyle& style, Page& page);
void draw_cloud(const Array& points, std::span<const double> values, const FieldStyle& style, Page& page);

}  // namespace inward
