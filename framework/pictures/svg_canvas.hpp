// SVG is written directly, because Cairo's SVG surface turns text into outlines.
#pragma once

#include <memory>

#include "pictures/canvas.hpp"

namespace inward {

std::unique_ptr<Canvas> make_svg_canvas(double width, double height);

}  // namespace inward
