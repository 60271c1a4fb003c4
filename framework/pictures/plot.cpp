#include "pictures/plot.hpp"

#include <numbers>

namespace inward {
namespace {

constexpr double tick_font = 11, label_font = 12;
constexpr Pen axis_pen{ink, 0.8};
constexpr std::size_t most_vector_dots = 5000;  // about 300 kB of SVG
constexpr double legend_line = 20, legend_key = 28, legend_gap = 18;

Ticks ticks_of(const Axis& axis, double count) {
  return axis.logarithmic ? log_ticks(axis.range, axis.label) : linear_ticks(axis.range, count, axis.label);
}
Ticks x_ticks(const Plot& plot) { return ticks_of(plot.x, plot.place.width / 72); }
Ticks y_ticks(const Plot& plot) { return ticks_of(plot.y, plot.place.height / 64); }

Raster splat(const Plot& plot, std::span<const Dot> dots, double radius) {
  constexpr double density = 2;
  Raster raster(std::ceil(density * plot.place.width), std::ceil(density * plot.place.height));
  const double reach = std::max(density * radius, 0.75);  // so that a dot covers some pixel's centre
  for (const Dot& dot : dots) {
    if (!plot.shows(dot.data)) continue;
    const double x = plot.x.share(dot.data[0]) * raster.width - 0.5;
    const double y = (1 - plot.y.share(dot.data[1])) * raster.height - 0.5;
    for (std::size_t row = std::max(y - reach, 0.0); row <= y + reach && row < raster.height; ++row)
      for (std::size_t column = std::max(x - reach, 0.0); column <= x + reach && column < raster.width;
           ++column)
        if ((row - y) * (row - y) + (column - x) * (column - x) <= reach * reach)
          raster.set(column, row, dot.colour);
  }
  return raster;
}

double entry_width(const LegendEntry& entry, double room) {
  return std::min(legend_key + text_width(entry.label, label_font) + legend_gap, room);
}

struct LegendRow {
  std::vector<const LegendEntry*> entries;
  double width = 0;
};

std::vector<LegendRow> legend_rows(std::span<const LegendEntry> entries, double room) {
  std::vector<LegendRow> rows;
  for (const LegendEntry& entry : entries) {
    const double width = entry_width(entry, room);
    if (rows.empty() || rows.back().width + width > room) rows.emplace_back();
    rows.back().entries.push_back(&entry);
    rows.back().width += width;
  }
  return rows;
}

}  // namespace

void draw_axes(Canvas& canvas, const Plot& plot, const std::string& title) {
  const Rect& place = plot.place;
  canvas.rectangle(place, no_colour, axis_pen);
  const Ticks across = x_ticks(plot), up = y_ticks(plot);
  for (const Tick& tick : across.marks) {
    const double x = plot.at({tick.at, 0})[0];
    canvas.line({x, place.bottom()}, {x, place.bottom() + (tick.label.empty() ? 2.5 : 4.5)}, axis_pen);
    canvas.text({x, place.bottom() + 18}, tick.label, {tick_font, Anchor::middle});
  }
  constexpr double tick_room = left_margin - 28;
  double widest = 0;
  for (const Tick& tick : up.marks) {
    const double y = plot.at({0, tick.at})[1];
    canvas.line({place.x - (tick.label.empty() ? 2.5 : 4.5), y}, {place.x, y}, axis_pen);
    canvas.text({place.x - 7, y + 4}, tick.label, {tick_font, Anchor::end}, tick_room);
    widest = std::max(widest, std::min(text_width(tick.label, tick_font), tick_room));
  }
  canvas.text({place.centre(), place.bottom() + 37}, across.title, {label_font, Anchor::middle},
              place.width + 40);
  canvas.text({place.x - widest - 15, place.y + place.height / 2}, up.title,
              {label_font, Anchor::middle, ink, true}, place.height + 40);
  canvas.text({place.centre(), place.y - 9}, title, {13, Anchor::middle}, place.width + 40);
}

void draw_graticule(Canvas& canvas, const Plot& plot) {
  constexpr Pen pen{{0xe6e6e6}, 0.8};
  const Range x = plot.x.range, y = plot.y.range;
  for (const Tick& tick : x_ticks(plot).marks)
    if (!tick.label.empty()) canvas.line(plot.at({tick.at, y.low}), plot.at({tick.at, y.high}), pen);
  for (const Tick& tick : y_ticks(plot).marks)
    if (!tick.label.empty()) canvas.line(plot.at({x.low, tick.at}), plot.at({x.high, tick.at}), pen);
}

double title_room(const std::string& title) { return title.empty() ? 16 : 42; }

void draw_title(Canvas& canvas, const std::string& title, double width) {
  canvas.text({width / 2, 27}, title, {15, Anchor::middle}, width - 20);
}

void draw_curve(Canvas& canvas, const Plot& plot, std::span<const Point2> points, const Pen& pen) {
  constexpr double least_step = 0.7;
  std::vector<Point2> kept;
  for (const Point2& point : points) {
    const Point2 at = plot.at(point);
    if (kept.empty() || &point == &points.back() ||
        std::hypot(at[0] - kept.back()[0], at[1] - kept.back()[1]) >= least_step)
      kept.push_back(at);
  }
  canvas.path(kept, false, no_colour, pen);
}

void draw_dots(Canvas& canvas, const Plot& plot, std::span<const Dot> dots, double radius) {
  if (dots.size() > most_vector_dots) return canvas.image(plot.place, splat(plot, dots, radius));
  for (const Dot& dot : dots)
    if (plot.shows(dot.data)) canvas.circle(plot.at(dot.data), radius, dot.colour, {});
}

void draw_symbol(Canvas& canvas, Point2 at, Symbol symbol, double radius, Colour fill, const Pen& edge) {
  // Every other corner is at `inner` times the radius.
  const auto polygon = [&](int corners, double outer, double inner = 1) {
    std::vector<Point2> points;
    for (int i = 0; i < corners; ++i) {
      const double angle = 2 * std::numbers::pi * i / corners, r = radius * outer * (i % 2 ? inner : 1);
      points.push_back({at[0] + r * std::sin(angle), at[1] - r * std::cos(angle)});
    }
    canvas.path(points, true, fill, edge);
  };
  const auto box = [&](double half_width, double half_height) {
    canvas.rectangle({at[0] - half_width, at[1] - half_height, 2 * half_width, 2 * half_height}, fill, edge);
  };
  switch (symbol) {
    case Symbol::circle:
      return canvas.circle(at, radius, fill, edge);
    case Symbol::square:
      return box(0.9 * radius, 0.9 * radius);
    case Symbol::patch:
      return box(2.6 * radius, 1.5 * radius);
    case Symbol::triangle:
      return polygon(3, 1.35);
    case Symbol::diamond:
      return polygon(4, 1.25);
    case Symbol::star:
      return polygon(10, 2.2, 0.45);
    case Symbol::none:
      return;
  }
}

double legend_height(std::span<const LegendEntry> entries, double width) {
  return legend_line * legend_rows(entries, width).size() + 8;
}

void draw_legend(Canvas& canvas, std::span<const LegendEntry> entries, const Rect& place) {
  double y = place.y + legend_line / 2;
  for (const LegendRow& row : legend_rows(entries, place.width)) {
    double x = place.centre() - (row.width - legend_gap) / 2;
    for (const LegendEntry* entry : row.entries) {
      if (entry->line.colour.alpha > 0) canvas.line({x, y}, {x + 22, y}, entry->line);
      draw_symbol(canvas, {x + 11, y}, entry->symbol, 3.5, entry->fill, entry->edge);
      canvas.text({x + legend_key, y + 4}, entry->label, {label_font}, place.width - legend_key - legend_gap);
      x += entry_width(*entry, place.width);
    }
    y += legend_line;
  }
}

}  // namespace inward
