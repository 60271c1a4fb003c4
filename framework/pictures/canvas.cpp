#include "pictures/canvas.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "pictures/png_canvas.hpp"
#include "pictures/svg_canvas.hpp"

namespace inward {
namespace {

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

// The length of the first character, or 0 if Cairo or XML would reject it.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF8 ? 0 : lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 0;
  if (length == 0 || text.size() < length) return 0;
  char32_t code = lead & (0x7F >> length);
  for (const char c : text.substr(1, length - 1)) {
    if (!is_continuation(c)) return 0;
    code = code << 6 | (c & 0x3F);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool noncharacter = (code & 0xFFFE) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF);
  return code < least[length] || code > 0x10FFFF || surrogate || noncharacter ? 0 : length;
}

// File names are any bytes, and they reach titles.
std::string printable(std::string_view text) {
  constexpr std::size_t longest = 600;  // wider than any figure
  std::string result;
  while (!text.empty() && result.size() < longest) {
    const std::size_t length = character_length(text);
    result += length == 0                                 ? "\uFFFD"
              : static_cast<unsigned char>(text[0]) < ' ' ? " "
                                                          : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

}  // namespace

void Canvas::line(Point2 from, Point2 to, const Pen& pen) {
  path(std::array{from, to}, false, no_colour, pen);
}

void Canvas::rectangle(const Rect& place, Colour fill, const Pen& pen) {
  const std::array<Point2, 4> corners{{{place.x, place.y},
                                       {place.right(), place.y},
                                       {place.right(), place.bottom()},
                                       {place.x, place.bottom()}}};
  path(corners, true, fill, pen);
}

void Canvas::text(Point2 at, std::string_view words, Font font, double room) {
  std::string shown = printable(words);
  if (shown.empty()) return;
  if (font.upward && shown.size() == 1) {  // a turned u would read as an n
    font.upward = false;
    at = {at[0] - 0.3 * font.size, at[1] + 0.3 * font.size};
  }
  constexpr double most_shrinkage = 0.75;
  const double fit = room / std::max(measure_text(shown, font.size), 1.0);
  font.size *= std::clamp(fit, most_shrinkage, 1.0);
  if (fit < most_shrinkage) {
    while (!shown.empty() && measure_text(shown + "\u2026", font.size) > room) {
      while (is_continuation(shown.back())) shown.pop_back();
      shown.pop_back();
    }
    shown += "\u2026";
  }
  show_text(at, shown, font);
}

std::unique_ptr<Canvas> make_canvas(PictureFormat format, double width, double height) {
  width = std::ceil(width);
  height = std::ceil(height);
  auto canvas =
      format == PictureFormat::png ? make_png_canvas(width, height) : make_svg_canvas(width, height);
  canvas->rectangle({0, 0, width, height}, paper);
  return canvas;
}

double text_width(std::string_view words, double size) { return measure_text(printable(words), size); }

}  // namespace inward
