#include "pictures/chart.hpp"

#include <fmt/format.h>

#include <inward/error.hpp>

#include "pictures/plot.hpp"

namespace inward {
namespace {

// Okabe and Ito's colours, which the colour-blind can tell apart, without their pale yellow.
constexpr std::array<Colour, 7> colours{
    {{0x0072b2}, {0xd55e00}, {0x009e73}, {0xcc79a7}, {0xe69f00}, {0x56b4e9}, {0}}};
constexpr std::array symbols{Symbol::circle, Symbol::square, Symbol::triangle, Symbol::diamond};

const LegendEntry* find_entry(const std::vector<LegendEntry>& legend, const std::string& label) {
  const auto found =
      std::find_if(legend.begin(), legend.end(), [&](const auto& entry) { return entry.label == label; });
  return found == legend.end() ? nullptr : &*found;
}

std::vector<LegendEntry> legend_for(std::span<const Chart> charts) {
  std::vector<LegendEntry> legend;
  for (const Chart& chart : charts) {
    for (const Curve& series : chart.series) {
      if (find_entry(legend, series.label)) continue;
      const Colour colour = colours[legend.size() % colours.size()];
      legend.push_back(
          {series.label, symbols[legend.size() % symbols.size()], colour, {paper, 0.6}, {colour, 1.6}});
    }
  }
  return legend;
}

std::vector<Point2> logarithms(const Curve& series) {
  std::vector<Point2> points;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    const Point2 point{std::log10(series.x[i]), std::log10(series.y[i])};
    if (std::isfinite(point[0]) && std::isfinite(point[1])) points.push_back(point);
  }
  return points;
}

// At least a decade, so that there are labelled ticks.
Range log_range(Range range) {
  if (range.low > range.high) return {0, 1};
  const double extra = std::max(0.06 * range.length(), (1 - range.length()) / 2);
  return {range.low - extra, range.high + extra};
}

// Lines that fan out from one point across the middle of the data, a little below all of it.
struct Fan {
  Point2 pivot;
  double run;

  Point2 end(double slope) const { return {pivot[0] + run, pivot[1] + slope * run}; }
};

Fan reference_fan(std::span<const Point2> points, Range x, std::span<const double> slopes, double gap) {
  const bool rising = slopes[0] >= 0;
  Fan fan{{x.low + (rising ? 0.3 : 0.7) * x.length(), INFINITY}, (rising ? 0.4 : -0.4) * x.length()};
  for (const double slope : slopes)
    for (const Point2& point : points)
      fan.pivot[1] = std::min(fan.pivot[1], point[1] + slope * (fan.pivot[0] - point[0]) - gap);
  return fan;
}

void draw_chart(Canvas& canvas, const Rect& place, const Chart& chart,
                const std::vector<LegendEntry>& legend) {
  std::vector<Point2> all;
  Range x, y;
  for (const Curve& series : chart.series) {
    for (const Point2& point : logarithms(series)) {
      all.push_back(point);
      x.include(point[0]);
      y.include(point[1]);
    }
  }
  std::vector<double> slopes = chart.reference_slopes;
  std::erase_if(slopes, [&](double slope) { return !std::isfinite(slope) || x.length() <= 0; });
  const Fan fan = slopes.empty() ? Fan{} : reference_fan(all, x, slopes, 0.06 * log_range(y).length());
  for (const double slope : slopes) y.include(std::min(fan.pivot[1], fan.end(slope)[1]));
  const Axis across{log_range(x), chart.x_label, false, true}, up{log_range(y), chart.y_label, false, true};
  const Plot plot{place, across, up};
  draw_graticule(canvas, plot);
  for (const double slope : slopes) {
    const Point2 end = plot.at(fan.end(slope));
    canvas.line(plot.at(fan.pivot), end, {faint_ink, 1, true});
    canvas.text({end[0] + std::copysign(4, fan.run), end[1] + 4}, fmt::format("slope {:.3g}", slope),
                {10, fan.run > 0 ? Anchor::start : Anchor::end, faint_ink});
  }
  for (const Curve& series : chart.series) {
    const LegendEntry& look = *find_entry(legend, series.label);
    const std::vector<Point2> points = logarithms(series);
    draw_curve(canvas, plot, points, look.line);
    for (const Point2& point : points)
      draw_symbol(canvas, plot.at(point), look.symbol, 3.5, look.fill, look.edge);
  }
  draw_axes(canvas, plot, chart.title);
}

}  // namespace

std::string draw_charts(std::span<const Chart> charts, PictureFormat format) {
  if (charts.empty()) throw Error("there are no charts to draw");
  constexpr double width = 360, height = 300, top = 10;
  constexpr double column_width = left_margin + width, row_height = panel_title_room + height + bottom_margin;
  const std::size_t columns = std::min<std::size_t>(charts.size(), 3),
                    rows = (charts.size() + columns - 1) / columns;
  const std::vector<LegendEntry> legend = legend_for(charts);
  std::vector<LegendEntry> named = legend;
  std::erase_if(named, [](const LegendEntry& entry) { return entry.label.empty(); });
  const double page_width = columns * column_width + right_margin;
  const Rect foot{10, top + rows * row_height, page_width - 20, legend_height(named, page_width - 20)};
  const auto canvas = make_canvas(format, page_width, foot.bottom());
  for (std::size_t i = 0; i < charts.size(); ++i) {
    const std::size_t row = i / columns, column = i % columns;
    const Rect place{left_margin + column * column_width, top + panel_title_room + row * row_height, width,
                     height};
    draw_chart(*canvas, place, charts[i], legend);
  }
  draw_legend(*canvas, named, foot);
  return canvas->finish();
}

}  // namespace inward
