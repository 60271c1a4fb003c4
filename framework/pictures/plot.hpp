// A rectangle with two axes, and the marks that several figures put in or beside it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "pictures/canvas.hpp"
#include "pictures/ticks.hpp"

namespace inward {

struct Axis {
  Range range;
  std::string label;
  bool reversed = false;
  bool logarithmic = false;  // then the range, and every position, is a logarithm to base ten

  double share(double value) const { return reversed ? 1 - range.share(value) : range.share(value); }
};

// The room around a plot that its labels need.
inline constexpr double left_margin = 76, bottom_margin = 50, right_margin = 22, panel_title_room = 26;

struct Plot {
  Rect place;
  Axis x, y;

  Point2 at(Point2 data) const {
    return {place.x + x.share(data[0]) * place.width, place.bottom() - y.share(data[1]) * place.height};
  }
  bool shows(Point2 data) const { return x.range.contains(data[0]) && y.range.contains(data[1]); }
};

// The frame, the ticks, the labels and the title. Draw it last, over the data.
void draw_axes(Canvas& canvas, const Plot& plot, const std::string& title = {});

// Faint lines at the labelled ticks. Draw it first.
void draw_graticule(Canvas& canvas, const Plot& plot);

// The room that a figure's title takes at the top, and the title in it.
double title_room(const std::string& title);
void draw_title(Canvas& canvas, const std::string& title, double width);

// Through points of the data, leaving out those too close together to be seen.
void draw_curve(Canvas& canvas, const Plot& plot, std::span<const Point2> points, const Pen& pen);

struct Dot {
  Point2 data;
  Colour colour;
};

// Later dots cover earlier ones. Many are drawn as one image, which bounds the size of an SVG file.
void draw_dots(Canvas& canvas, const Plot& plot, std::span<const Dot> dots, double radius);

enum class Symbol { circle, square, triangle, diamond, star, patch, none };

void draw_symbol(Canvas& canvas, Point2 at, Symbol symbol, double radius, Colour fill, const Pen& edge = {});

struct LegendEntry {
  std::string label;
  Symbol symbol = Symbol::none;
  Colour fill = no_colour;
  Pen edge = {};
  Pen line = {};
};

// In centred rows, from the top of `place`.
double legend_height(std::span<const LegendEntry> entries, double width);
void draw_legend(Canvas& canvas, std::span<const LegendEntry> entries, const Rect& place);

}  // namespace inward
