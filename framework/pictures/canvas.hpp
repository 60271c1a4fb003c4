// The few drawing operations that the figures need. Lengths are in CSS pixels, and y runs down.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pictures/level_lines.hpp"
#include "pictures/picture_format.hpp"

namespace inward {

struct Colour {
  std::uint32_t rgb = 0;
  double alpha = 1;
};

inline constexpr Colour no_colour{0, 0}, paper{0xffffff}, ink{0x222222}, faint_ink{0x666666};

struct Pen {
  Colour colour = no_colour;
  double width = 1;
  bool dashed = false;
};

struct Rect {
  double x = 0, y = 0, width = 0, height = 0;

  double right() const { return x + width; }
  double bottom() const { return y + height; }
  double centre() const { return x + width / 2; }
};

enum class Anchor { start, middle, end };

struct Font {
  double size = 12;
  Anchor anchor = Anchor::start;
  Colour colour = ink;
  bool upward = false;  // turned to read from the bottom up
};

struct Raster {
  Raster(std::size_t columns, std::size_t rows) : width(columns), height(rows), pixels(columns * rows) {}

  void set(std::size_t column, std::size_t row, Colour colour) {
    pixels[row * width + column] = 0xff000000 | colour.rgb;
  }

  std::size_t width, height;
  std::vector<std::uint32_t> pixels;  // ARGB by rows from the top; transparent until set
};

class Canvas {
 public:
  virtual ~Canvas() = default;

  virtual void path(std::span<const Point2> points, bool closed, Colour fill, const Pen& pen) = 0;
  virtual void circle(Point2 centre, double radius, Colour fill, const Pen& pen) = 0;
  virtual void image(const Rect& place, const Raster& raster) = 0;
  // The file's bytes. Nothing may be drawn afterwards.
  virtual std::string finish() = 0;

  void line(Point2 from, Point2 to, const Pen& pen);
  void rectangle(const Rect& place, Colour fill, const Pen& pen = {});
  // `at` is on the baseline. Text wider than `room` is set smaller, and then cut short.
  void text(Point2 at, std::string_view words, Font font, double room = 1e4);

 private:
  // `words` are valid UTF-8 with no control characters.
  virtual void show_text(Point2 at, const std::string& words, const Font& font) = 0;
};

// White to begin with.
std::unique_ptr<Canvas> make_canvas(PictureFormat format, double width, double height);

double text_width(std::string_view words, double size);

}  // namespace inward
