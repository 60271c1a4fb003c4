// The fronts of a flow, coloured by time.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "pictures/picture_format.hpp"

namespace inward {

struct FrontFigure {
  struct Moment {
    double time;
    std::span<const double> values;  // positive inside, in C order
  };

  std::string title;
  std::vector<std::size_t> shape;
  std::vector<double> lower, spacing;  // of the grid's box
  bool image_orientation = false;      // axis 0 runs down and axis 1 to the right
  std::vector<Moment> fronts = {};     // in order of time; the first shape is shaded
};

// In 3-D, three slices through the first shape's centre.
std::string draw_fronts(const FrontFigure& figure, PictureFormat format);

}  // namespace inward
