// Data depth: bagplots, projections and depth against value.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "pictures/level_lines.hpp"
#include "pictures/picture_format.hpp"

namespace inward {

enum class DepthMode {
  bagplot,     // depth contours, the bag, the loop
  projection,  // points coloured by depth
  line,        // 1-D data: depth against each point's first coordinate; the second is not read
};

struct DepthPanel {
  std::string title = {};
  std::vector<Point2> points = {};
  std::vector<double> depths = {};          // a point whose depth is NaN is left out
  std::vector<std::uint8_t> outliers = {};  // may be empty
  Point2 median = {};
  std::string x_label = {};
  std::string y_label = {};
  // For a bagplot. Where these are empty, hulls of the points take their place.
  std::vector<Point2> bag = {};
  std::vector<LevelLine> regions = {};  // of half-space depth
};

struct DepthStyle {
  DepthMode mode = DepthMode::bagplot;
  std::string title = {};
  std::string depth_label = "depth";
};

// One panel for each class.
std::string draw_depth(std::span<const DepthPanel> panels, const DepthStyle& style, PictureFormat format);

}  // namespace inward
