#include "pictures/depth_figure.hpp"

#include <fmt/format.h>

#include <inward/error.hpp>

#include "pictures/colour_scale.hpp"
#include "pictures/convex_polygon.hpp"
#include "pictures/plot.hpp"

namespace inward {
namespace {

constexpr Colour loop_fill{0xe3eef8}, bag_fill{0xa5c8e8}, point_colour{0x1b3552}, outlier_colour{0xd7301f},
    median_colour{0xffb000};
constexpr Pen loop_pen{{0x8fb4d6}, 1}, bag_pen{{0x2b6cab}, 1.4}, contour_pen{{0x2b6cab, 0.55}, 0.7},
    median_pen{ink, 1};

// How many interquartile ranges beyond the quartiles a point may be and still widen the frame.
constexpr double outlier_reach = 8, inlier_reach = 100;
constexpr std::size_t most_outlier_symbols = 2000, most_bagplot_dots = 5000;

struct Observation {
  Point2 at;
  double depth;
  bool outlier;
};
using Sample = std::vector<Observation>;

// Sorted by position, for the hulls and so that the rows' order leaves no trace.
Sample sample_of(const DepthPanel& panel, DepthMode mode) {
  Sample sample;
  for (std::size_t i = 0; i < panel.points.size(); ++i) {
    const double depth = panel.depths.at(i);
    const Point2 at{panel.points[i][0], mode == DepthMode::line ? depth : panel.points[i][1]};
    if (std::isfinite(depth) && std::isfinite(at[0]) && std::isfinite(at[1]))
      sample.push_back({at, depth, !panel.outliers.empty() && panel.outliers.at(i)});
  }
  std::sort(sample.begin(), sample.end(),
            [](const Observation& a, const Observation& b) { return a.at < b.at; });
  return sample;
}

Range depths_of(const Sample& sample) {
  Range range;
  for (const Observation& point : sample) range.include(point.depth);
  return range;
}

// All of the points but those so far out that the rest would be a speck.
Range readable_range(const Sample& sample, int axis) {
  std::vector<double> values;
  for (const Observation& point : sample) values.push_back(point.at[axis]);
  std::sort(values.begin(), values.end());
  // Where the quartiles are tied, quantiles further out give the scale.
  Range core;
  for (std::size_t tail = (values.size() + 1) / 4; !values.empty(); tail /= 2) {
    core = {values[tail], values[values.size() - 1 - tail]};
    if (core.length() > 0 || tail == 0) break;
  }
  Range range;
  for (const Observation& point : sample) {
    const double beyond = std::max(core.low - point.at[axis], point.at[axis] - core.high);
    if (beyond <= (point.outlier ? outlier_reach : inlier_reach) * core.length())
      range.include(point.at[axis]);
  }
  return range.padded(0.06);
}

void draw_polygon(Canvas& canvas, const Plot& plot, std::vector<Point2> corners, Colour fill,
                  const Pen& pen) {
  corners = clipped(std::move(corners), plot.x.range, plot.y.range);
  for (Point2& corner : corners) corner = plot.at(corner);
  if (corners.size() >= 2) canvas.path(corners, true, fill, pen);
}

template <class Test>
void draw_hull(Canvas& canvas, const Plot& plot, const Sample& sample, Test includes, Colour fill,
               const Pen& pen) {
  std::vector<Point2> points;
  for (const Observation& point : sample)
    if (includes(point)) points.push_back(point.at);
  draw_polygon(canvas, plot, hull_of_sorted(points), fill, pen);
}

void draw_regions(Canvas& canvas, const Plot& plot, const DepthPanel& panel, const Sample& sample,
                  std::span<const double> levels) {
  std::vector<double> depths;
  for (const Observation& point : sample) depths.push_back(point.depth);
  const auto middle = depths.begin() + depths.size() / 2;
  std::nth_element(depths.begin(), middle, depths.end());
  const auto inlier = [](const Observation& point) { return !point.outlier; };
  const auto in_bag = [&](const Observation& point) { return !point.outlier && point.depth >= *middle; };
  draw_hull(canvas, plot, sample, inlier, loop_fill, loop_pen);
  if (panel.bag.empty()) draw_hull(canvas, plot, sample, in_bag, bag_fill, bag_pen);
  draw_polygon(canvas, plot, panel.bag, bag_fill, bag_pen);
  for (const LevelLine& region : panel.regions)
    draw_polygon(canvas, plot, region.points, no_colour, contour_pen);
  if (!panel.regions.empty()) return;
  for (const double level : levels) {
    const auto above = [&](const Observation& point) { return point.depth >= level; };
    draw_hull(canvas, plot, sample, above, no_colour, contour_pen);
  }
}

double dot_radius(const Plot& plot, std::size_t count) {
  return std::clamp(0.11 * plot.place.width / std::sqrt(count), 0.6, 2.6);
}

// `scale` is null where the points have one colour.
void draw_points(Canvas& canvas, const Plot& plot, Sample sample, const Range* scale) {
  const double radius = dot_radius(plot, sample.size()) * (scale ? 1.5 : 1);
  if (scale)  // the deep points would be buried otherwise
    std::stable_sort(sample.begin(), sample.end(),
                     [](const auto& a, const auto& b) { return a.depth < b.depth; });
  std::vector<Dot> inliers, outliers;
  for (const Observation& point : sample) {
    if (point.outlier) {
      outliers.push_back({point.at, outlier_colour});
    } else {
      inliers.push_back({point.at, scale ? scale_colour(scale->share(point.depth)) : point_colour});
    }
  }
  draw_dots(canvas, plot, inliers, radius);
  if (outliers.size() > most_outlier_symbols) return draw_dots(canvas, plot, outliers, 1.5);
  for (const Dot& dot : outliers)
    if (plot.shows(dot.data))
      draw_symbol(canvas, plot.at(dot.data), Symbol::diamond, std::clamp(1.6 * radius, 1.8, 3.4), dot.colour);
}

// A dense sample would hide a bagplot's regions, which show what its inner points would.
Sample thinned(Sample sample, std::size_t stride) {
  std::size_t inliers = 0;
  std::erase_if(sample, [&](const Observation& point) { return !point.outlier && inliers++ % stride != 0; });
  return sample;
}

std::string omissions(const Plot& plot, const Sample& sample, std::size_t stride) {
  const auto off =
      std::count_if(sample.begin(), sample.end(), [&](const auto& point) { return !plot.shows(point.at); });
  std::string note = off == 0 ? "" : fmt::format("{} point{} off the frame", off, off == 1 ? "" : "s");
  if (stride > 1) note += fmt::format("{}1 in {} non-outliers drawn", off == 0 ? "" : "; ", stride);
  return note;
}

void draw_panel(Canvas& canvas, const Rect& place, const DepthPanel& panel, const Sample& sample,
                const DepthStyle& style, Range depths, std::span<const double> levels) {
  const bool line = style.mode == DepthMode::line;
  const Axis x{readable_range(sample, 0), panel.x_label};
  const Axis y{line ? depths.padded(0.06) : readable_range(sample, 1),
               line ? style.depth_label : panel.y_label};
  Plot plot{place, x, y};
  const std::size_t stride =
      style.mode == DepthMode::bagplot ? (sample.size() + most_bagplot_dots - 1) / most_bagplot_dots : 1;
  if (!omissions(plot, sample, stride).empty())
    plot.y.range.high += 0.06 * y.range.length();  // room to say so
  if (line) draw_graticule(canvas, plot);
  if (!sample.empty()) {
    if (style.mode == DepthMode::bagplot) draw_regions(canvas, plot, panel, sample, levels);
    const Range scale = depths.padded(0);
    draw_points(canvas, plot, thinned(sample, stride),
                style.mode == DepthMode::projection ? &scale : nullptr);
    const Point2 median{panel.median[0], line ? depths_of(sample).high : panel.median[1]};
    if (plot.shows(median)) draw_symbol(canvas, plot.at(median), Symbol::star, 4, median_colour, median_pen);
  }
  canvas.text({place.right() - 6, place.y + 14}, omissions(plot, sample, stride),
              {11, Anchor::end, faint_ink}, place.width - 12);
  draw_axes(canvas, plot, panel.title);
}

// The name of the contours, with their first depths.
std::string contour_label(const DepthStyle& style, std::span<const DepthPanel> panels,
                          std::vector<double> levels) {
  const auto most = std::max_element(panels.begin(), panels.end(), [](const auto& a, const auto& b) {
    return a.regions.size() < b.regions.size();
  });
  if (!most->regions.empty()) levels.clear();
  for (const LevelLine& region : most->regions) levels.push_back(region.level);
  if (levels.empty()) return "";
  std::string label =
      fmt::format("{} {:g}", most->regions.empty() ? style.depth_label : "half-space depth", levels[0]);
  if (levels.size() > 1) label += fmt::format(", {:g}", levels[1]);
  return levels.size() > 2 ? label + ", \u2026" : label;
}

std::vector<LegendEntry> legend_for(const DepthStyle& style, const std::string& contours, bool outliers) {
  std::vector<LegendEntry> entries{{"median", Symbol::star, median_colour, median_pen}};
  if (style.mode == DepthMode::bagplot) {
    entries.push_back({"bag: deepest half", Symbol::patch, bag_fill, bag_pen});
    entries.push_back({"loop: all but outliers", Symbol::patch, loop_fill, loop_pen});
    if (!contours.empty()) entries.push_back({.label = contours, .line = contour_pen});
  }
  if (outliers) entries.push_back({"outlier", Symbol::diamond, outlier_colour});
  return entries;
}

}  // namespace

std::string draw_depth(std::span<const DepthPanel> panels, const DepthStyle& style, PictureFormat format) {
  if (panels.empty()) throw Error("there are no data to draw");
  std::vector<Sample> samples;
  Range depths{0, 0};
  bool outliers = false, titles = false;
  for (const DepthPanel& panel : panels) {
    const Sample& sample = samples.emplace_back(sample_of(panel, style.mode));
    depths.include(depths_of(sample).high);
    outliers |=
        std::any_of(sample.begin(), sample.end(), [](const Observation& point) { return point.outlier; });
    titles |= !panel.title.empty();
  }
  const std::vector<double> levels = default_levels(0, depths.high);
  const std::vector<LegendEntry> legend = legend_for(style, contour_label(style, panels, levels), outliers);

  const std::size_t columns = panels.size() <= 3 ? panels.size() : std::ceil(std::sqrt(panels.size()));
  const std::size_t rows = (panels.size() + columns - 1) / columns;
  const double width = panels.size() == 1 ? 540 : 320, height = panels.size() == 1 ? 440 : 290;
  const double heading = titles ? panel_title_room : 0, row_height = heading + height + bottom_margin;
  const auto place = [&](std::size_t row, std::size_t column) {
    return Rect{left_margin + column * (left_margin + width),
                title_room(style.title) + heading + row * row_height, width, height};
  };
  const bool bar = style.mode == DepthMode::projection;
  const Rect last = place(rows - 1, columns - 1);
  const double page_width = last.right() + (bar ? colour_bar_room : right_margin);
  const Rect foot{10, last.bottom() + bottom_margin, page_width - 20, legend_height(legend, page_width - 20)};

  const auto canvas = make_canvas(format, page_width, foot.bottom());
  draw_title(*canvas, style.title, page_width);
  for (std::size_t i = 0; i < panels.size(); ++i)
    draw_panel(*canvas, place(i / columns, i % columns), panels[i], samples[i], style, depths, levels);
  if (bar) draw_colour_bar(*canvas, place(0, columns - 1), depths.padded(0), style.depth_label);
  draw_legend(*canvas, legend, foot);
  return canvas->finish();
}

}  // namespace inward
