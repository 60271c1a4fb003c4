// What ImageJ, OME and tifffile write in a TIFF file's first ImageDescription.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

struct TiffDescription {
  double planes = 1;
  bool may_share_directory = false;  // the planes may follow the first with no directories of their own
  std::array<double, 3> spacing{};   // of planes, rows and columns; 0 where it gives none
  // The same, as factors for the resolution tags. They are 0 if those tags have their own unit.
  std::array<double, 2> tag_scale{};
  std::string unit = {};
  std::vector<std::string> warnings = {};
};

// Refuses a file with more than three axes or several images. `samples` is the number in a pixel.
TiffDescription parse_tiff_description(std::string_view text, int samples, std::string_view name);

// In ImageJ's form, for two or three axes.
std::string encode_tiff_description(std::span<const std::size_t> shape, std::span<const double> spacing,
                                    std::string_view unit);

}  // namespace inward
