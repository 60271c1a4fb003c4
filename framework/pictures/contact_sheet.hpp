// Panels of small grey images, in rows and columns.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "pictures/picture_format.hpp"

namespace inward {

struct ImagePanel {
  std::string title = {};
  std::vector<double> pixels = {};  // any number of images, one after another, each row by row from the top
};

struct SheetRow {
  std::string label = {};
  std::vector<ImagePanel> panels = {};
};

struct ContactSheet {
  std::string title = {};
  std::size_t height = 0;  // of one image
  std::size_t width = 0;
  std::vector<SheetRow> rows = {};
};

// The sheet's least value is black and its greatest is white.
std::string draw_contact_sheet(const ContactSheet& sheet, PictureFormat format);

}  // namespace inward
