#include "pictures/colour_scale.hpp"

#include <array>
#include <numbers>

namespace inward {
namespace {

constexpr std::size_t shades = 256;

std::uint32_t srgb_byte(double linear) {
  linear = std::clamp(linear, 0.0, 1.0);
  return std::lround(255 *
                     (linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055));
}

// A helix in Ottosson's Oklab space. The chroma dips at teal, where sRGB has least of it.
Colour shade(double t) {
  const double lightness = 0.30 + 0.62 * t, hue = (310 - 208 * t) * std::numbers::pi / 180;
  const double chroma = 0.095 + 0.30 * (t - 0.4) * (t - 0.4) * (t < 0.4 ? 0.8 : 0.85);
  const double a = chroma * std::cos(hue), b = chroma * std::sin(hue);
  const double l = std::pow(lightness + 0.3963378 * a + 0.2158038 * b, 3);
  const double m = std::pow(lightness - 0.1055613 * a - 0.0638542 * b, 3);
  const double s = std::pow(lightness - 0.0894842 * a - 1.2914855 * b, 3);
  return {srgb_byte(4.0767417 * l - 3.3077116 * m + 0.2309699 * s) << 16 |
          srgb_byte(-1.2684380 * l + 2.6097574 * m - 0.3413194 * s) << 8 |
          srgb_byte(-0.0041961 * l - 0.7034186 * m + 1.7076147 * s)};
}

// It is made as the library loads, so that no fork can come in the middle.
const auto table = [] {
  std::array<Colour, shades> colours;
  for (std::size_t i = 0; i < shades; ++i) colours[i] = shade(i / (shades - 1.0));
  return colours;
}();

}  // namespace

Colour scale_colour(double share) {
  return table[share > 0 ? std::lround(std::min(share, 1.0) * (shades - 1)) : 0];
}

void draw_colour_bar(Canvas& canvas, const Rect& plot, Range range, const std::string& label,
                     std::span<const double> levels) {
  const Rect bar{plot.right() + 16, plot.y, 14, plot.height};
  const auto height_of = [&](double value) { return bar.bottom() - range.share(value) * bar.height; };
  Raster raster(1, shades);
  for (std::size_t i = 0; i < shades; ++i) raster.set(0, i, scale_colour(1 - i / (shades - 1.0)));
  canvas.image(bar, raster);
  for (const double level : levels)
    if (range.contains(level))
      canvas.line({bar.x, height_of(level)}, {bar.right(), height_of(level)}, {{paper.rgb, 0.8}, 0.8});
  canvas.rectangle(bar, no_colour, {ink, 0.8});
  const Ticks ticks = linear_ticks(range, bar.height / 60, label);
  double widest = 0;
  for (const Tick& tick : ticks.marks) {
    canvas.line({bar.right(), height_of(tick.at)}, {bar.right() + 4, height_of(tick.at)}, {ink, 0.8});
    canvas.text({bar.right() + 7, height_of(tick.at) + 4}, tick.label, {11}, 44);
    widest = std::max(widest, std::min(text_width(tick.label, 11), 44.0));
  }
  canvas.text({bar.right() + widest + 22, bar.y + bar.height / 2}, ticks.title,
              {12, Anchor::middle, ink, true}, bar.height + 40);
}

}  // namespace inward
