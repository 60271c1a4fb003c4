// All that is done with Cairo.
#pragma once

#include <memory>
#include <string>

#include "pictures/canvas.hpp"

namespace inward {

std::unique_ptr<Canvas> make_png_canvas(double width, double height);

std::string encode_png(const Raster& raster);

// `words` are valid UTF-8.
double measure_text(const std::string& words, double size);

}  // namespace inward
