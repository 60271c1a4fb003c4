#include "pictures/contact_sheet.hpp"

#include <inward/error.hpp>

#include "pictures/plot.hpp"

namespace inward {
namespace {

constexpr double image_side = 42;  // three device pixels for each of MNIST's 28
constexpr double panel_gap = 14, heading_room = 20;

// How a panel's images are tiled, with a line of one pixel between them.
struct Tiling {
  std::size_t columns, rows, width, height;

  std::size_t across() const { return columns * (width + 1) - 1; }
  std::size_t down() const { return rows * (height + 1) - 1; }
};

Raster tile(const ImagePanel& panel, const Tiling& tiling, Range range) {
  Raster raster(tiling.across(), tiling.down());
  const std::size_t area = tiling.width * tiling.height;
  for (std::size_t k = 0; k < panel.pixels.size() / area * area; ++k) {
    if (!std::isfinite(panel.pixels[k])) continue;
    const std::size_t image = k / area, row = k % area / tiling.width, column = k % tiling.width;
    const std::uint32_t grey = std::lround(255 * std::clamp(range.share(panel.pixels[k]), 0.0, 1.0));
    raster.set(image % tiling.columns * (tiling.width + 1) + column,
               image / tiling.columns * (tiling.height + 1) + row, {grey * 0x010101});
  }
  return raster;
}

// A row whose titles repeat those above it goes without.
bool has_heading(const ContactSheet& sheet, std::size_t row) {
  const std::vector<ImagePanel>& panels = sheet.rows[row].panels;
  if (row == 0)
    return std::any_of(panels.begin(), panels.end(), [](const auto& p) { return !p.title.empty(); });
  const std::vector<ImagePanel>& above = sheet.rows[row - 1].panels;
  return !std::equal(panels.begin(), panels.end(), above.begin(), above.end(),
                     [](const auto& a, const auto& b) { return a.title == b.title; });
}

}  // namespace

std::string draw_contact_sheet(const ContactSheet& sheet, PictureFormat format) {
  const std::size_t area = sheet.height * sheet.width;
  Range range;
  std::size_t most_images = 0, most_panels = 0;
  double label_room = 0;
  for (const SheetRow& row : sheet.rows) {
    label_room = std::max(label_room, std::min(text_width(row.label, 13), 160.0));
    most_panels = std::max(most_panels, row.panels.size());
    for (const ImagePanel& panel : row.panels) {
      most_images = std::max(most_images, area == 0 ? 0 : panel.pixels.size() / area);
      for (const double pixel : panel.pixels) range.include(pixel);
    }
  }
  if (most_images == 0) throw Error("there are no images to draw");
  const auto columns = static_cast<std::size_t>(std::ceil(std::sqrt(most_images)));
  const Tiling tiling{columns, (most_images + columns - 1) / columns, sheet.width, sheet.height};
  // Whole device pixels keep the strokes of small images even.
  const double rough = image_side * std::max(1.0, 4.0 / columns) / std::max(sheet.width, sheet.height);
  const double zoom = rough > 0.5 ? std::round(2 * rough) / 2 : rough;
  const double width = zoom * tiling.across(), height = zoom * tiling.down();
  const double left = std::ceil(panel_gap + (label_room > 0 ? label_room + 10 : 0));

  std::vector<double> tops;
  double bottom = title_room(sheet.title);
  for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
    tops.push_back(bottom + (has_heading(sheet, i) ? heading_room : 0));
    bottom = tops.back() + height + panel_gap;
  }
  const double page_width = left + most_panels * (width + panel_gap);
  const auto canvas = make_canvas(format, page_width, bottom);
  draw_title(*canvas, sheet.title, page_width);
  for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
    canvas->text({left - 10, tops[i] + height / 2 + 5}, sheet.rows[i].label, {13, Anchor::end}, label_room);
    for (std::size_t j = 0; j < sheet.rows[i].panels.size(); ++j) {
      const ImagePanel& panel = sheet.rows[i].panels[j];
      const Rect place{left + j * (width + panel_gap), tops[i], width, height};
      canvas->image(place, tile(panel, tiling, range.padded(0)));
      if (has_heading(sheet, i))
        canvas->text({place.centre(), place.y - 7}, panel.title, {12, Anchor::middle}, width + 8);
    }
  }
  return canvas->finish();
}

}  // namespace inward
