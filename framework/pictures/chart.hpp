// Log-log line charts, for error against spacing and error against time.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "pictures/picture_format.hpp"

namespace inward {

struct Curve {
  std::string label = {};      // a label has the same colour and marker in every chart
  std::vector<double> x = {};  // points that are not positive and finite are left out
  std::vector<double> y = {};
};

struct Chart {
  std::string title = {};
  std::string x_label = {};
  std::string y_label = {};
  std::vector<Curve> series = {};
  std::vector<double> reference_slopes = {};
};

// Side by side, three to a row.
std::string draw_charts(std::span<const Chart> charts, PictureFormat format);

}  // namespace inward
