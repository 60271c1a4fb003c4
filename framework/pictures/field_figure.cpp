#include "pictures/field_figure.hpp"

#include <fmt/format.h>

#include <functional>
#include <inward/error.hpp>

#include "pictures/colour_scale.hpp"
#include "pictures/page.hpp"
#include "pictures/plot.hpp"
#include "pictures/triangulated_field.hpp"

namespace inward {
namespace {

constexpr Colour background{0xf2f2f2}, curve_colour{0x0072b2}, path_colour{0xe0301e};
constexpr std::size_t most_cells = 1000;          // along a side: the figure has no more pixels than that
constexpr std::size_t most_line_points = 150000;  // only noise has more, and its lines would hide the colours
constexpr double most_elongation = 4;             // beyond it, the axes get unequal scales

struct Panel {
  std::string title;
  Axis x, y;
  std::array<std::size_t, 2> axes;  // of the data, to the right and upward
  std::function<void(Canvas&, const Plot&)> draw;
};

struct Scale {
  Range range;
  std::vector<double> levels;

  Scale(Range values, const FieldStyle& style)
      : range(values.padded(0)),
        levels(style.levels.empty() ? default_levels(values.low, values.high) : style.levels) {
    if (!style.has_level_lines) levels.clear();
  }
  Colour operator()(double value) const { return scale_colour(range.share(value)); }
};

std::string axis_label(const FieldStyle& style, std::size_t axis) {
  if (axis < style.axis_labels.size()) return style.axis_labels[axis];
  return axis < 3 ? std::string(1, "xyz"[axis]) : fmt::format("x{}", axis + 1);
}

// To as many digits as tell it from others `resolution` away.
std::string coordinate(double value, double resolution) {
  if (std::abs(value) < 1e-6 * resolution) return "0";
  return fmt::format("{:.{}g}", value,
                     static_cast<int>(std::clamp(2 + std::log10(std::abs(value) / resolution), 3.0, 15.0)));
}

void draw_overlay(Canvas& canvas, const Plot& plot, const Panel& panel, const FieldStyle& style) {
  const auto projected = [&](const Array& rows) {
    std::vector<Point2> points;
    for (std::size_t first = 0; first < rows.values.size(); first += rows.shape[1]) {
      const Point2 point{rows.values[first + panel.axes[0]], rows.values[first + panel.axes[1]]};
      if (plot.shows(point)) points.push_back(point);
    }
    return points;
  };
  for (const Pen& pen : {Pen{{paper.rgb, 0.8}, 2.8}, Pen{path_colour, 1.4}})
    for (const Array& curve : style.curves) draw_curve(canvas, plot, projected(curve), pen);
  const std::vector<Point2> marks = projected(style.marks);
  const bool few = marks.size() <= 64;
  for (const Point2& mark : marks)
    draw_symbol(canvas, plot.at(mark), few ? Symbol::star : Symbol::circle, few ? 6 : 1.8, paper, {ink, 0.8});
}

// In a row, on one scale of length, with one colour bar.
void draw_panels(const std::vector<Panel>& panels, const Scale& scale, const FieldStyle& style, Page& page) {
  const double side = panels.size() == 1 ? 480 : 290;
  const double top = title_room(style.title) + (panels[0].title.empty() ? 0 : panel_title_room);
  double longest = 0;
  for (const Panel& panel : panels)
    longest = std::max({longest, panel.x.range.length(), panel.y.range.length()});
  const auto extent = [&](const Axis& axis) {
    return std::round(side * std::max(axis.range.length() / longest, 1 / most_elongation));
  };
  std::vector<Plot> plots;
  Rect all{0, top, 0, 0};
  for (const Panel& panel : panels) {
    plots.push_back({{all.width + left_margin, top, extent(panel.x), extent(panel.y)}, panel.x, panel.y});
    all.width = plots.back().place.right();
    all.height = std::max(all.height, plots.back().place.height);
  }
  const double width = all.right() + colour_bar_room;
  Canvas& canvas = page.next(width, all.bottom() + bottom_margin);
  draw_title(canvas, style.title, width);
  for (std::size_t i = 0; i < panels.size(); ++i) {
    panels[i].draw(canvas, plots[i]);
    draw_overlay(canvas, plots[i], panels[i], style);
    draw_axes(canvas, plots[i], panels[i].title);
  }
  draw_colour_bar(canvas, all, scale.range, style.value_label, scale.levels);
}

void draw_level_lines(Canvas& canvas, const Plot& plot, const Array& field, Point2 first, Point2 spacing,
                      const Scale& scale) {
  std::vector<LevelLine> lines;
  std::size_t points = 0;
  for (const double& level : scale.levels) {
    for (LevelLine& line : level_lines(field, first, spacing, {&level, 1})) {
      points += line.points.size();
      lines.push_back(std::move(line));
    }
    if (points > most_line_points) return;
  }
  for (const LevelLine& line : lines) {
    const bool on_dark = scale.range.share(line.level) < 0.6;
    draw_curve(canvas, plot, line.points, {on_dark ? Colour{paper.rgb, 0.85} : Colour{ink.rgb, 0.7}, 0.9});
  }
}

// `points` are in order of x. A value that is not finite breaks the curve.
void draw_graph(const std::vector<Point2>& points, const FieldStyle& style, Page& page) {
  Range x, y;
  for (const Point2& point : points) {
    x.include(point[0]);
    y.include(point[1]);
  }
  const Plot plot{{left_margin, title_room(style.title), 540, 340},
                  {x.padded(0.03), axis_label(style, 0)},
                  {y.padded(0.05), style.value_label}};
  const double width = plot.place.right() + right_margin;
  Canvas& canvas = page.next(width, plot.place.bottom() + bottom_margin);
  draw_title(canvas, style.title, width);
  draw_graticule(canvas, plot);
  // Dots show the nodes where they are few, and stand for the curve where it would only be a heavier file.
  const bool few = points.size() <= 64, dense = points.size() > 20000;
  std::vector<Dot> dots;
  for (auto start = points.begin(); start != points.end();) {
    const auto end = std::find_if(start, points.end(), [&](Point2 point) { return !plot.shows(point); });
    if (!dense) draw_curve(canvas, plot, {start, end}, {curve_colour, 1.6});
    if (few || dense || end - start == 1)
      for (auto point = start; point != end; ++point) dots.push_back({*point, curve_colour});
    start = end == points.end() ? end : end + 1;
  }
  draw_dots(canvas, plot, dots, few ? 2.5 : 1);
  draw_axes(canvas, plot);
}

double shown_value(const GridField& grid, std::size_t node) {
  return grid.inside.empty() || grid.inside[node] ? grid.values[node] : NAN;
}

Axis grid_axis(const GridField& grid, const FieldStyle& style, std::size_t axis) {
  const double low = grid.first[axis] - grid.spacing[axis] / 2;
  return {Range{low, low + grid.shape[axis] * grid.spacing[axis]}.padded(0), axis_label(style, axis),
          grid.image_orientation && axis == 0};
}

// The plane through the grid's centre along two axes. Where nodes outnumber pixels, it takes the nearest
// ones.
Array slice(const GridField& grid, std::size_t across, std::size_t up) {
  std::vector<std::size_t> stride(grid.shape.size(), 1);
  for (std::size_t axis = stride.size() - 1; axis > 0; --axis)
    stride[axis - 1] = stride[axis] * grid.shape[axis];
  std::size_t corner = 0;
  for (std::size_t axis = 0; axis < stride.size(); ++axis)
    if (axis != across && axis != up) corner += grid.shape[axis] / 2 * stride[axis];
  Array plane{{std::min(grid.shape[across], most_cells), std::min(grid.shape[up], most_cells)}, {}};
  const auto offset = [&](std::size_t axis, std::size_t i, std::size_t count) {
    return (2 * i + 1) * grid.shape[axis] / (2 * count) * stride[axis];
  };
  for (std::size_t i = 0; i < plane.shape[0]; ++i)
    for (std::size_t j = 0; j < plane.shape[1]; ++j)
      plane.values.push_back(
          shown_value(grid, corner + offset(across, i, plane.shape[0]) + offset(up, j, plane.shape[1])));
  return plane;
}

void draw_plane(Canvas& canvas, const Plot& plot, const Array& plane, const Scale& scale) {
  const std::size_t columns = plane.shape[0], rows = plane.shape[1];
  Raster raster(columns, rows);
  for (std::size_t i = 0; i < columns; ++i) {
    for (std::size_t j = 0; j < rows; ++j) {
      const double value = plane.values[i * rows + j];
      raster.set(i, plot.y.reversed ? j : rows - 1 - j, std::isfinite(value) ? scale(value) : background);
    }
  }
  canvas.image(plot.place, raster);
  const Point2 spacing{plot.x.range.length() / columns, plot.y.range.length() / rows};
  draw_level_lines(canvas, plot, plane,
                   {plot.x.range.low + spacing[0] / 2, plot.y.range.low + spacing[1] / 2}, spacing, scale);
}

// Along the sides of the cells, wherever two differ.
void draw_borders(Canvas& canvas, const Plot& plot, const Array& plane) {
  const std::size_t columns = plane.shape[0], rows = plane.shape[1];
  const auto corner = [&](std::size_t i, std::size_t j) {
    return plot.at({plot.x.range.low + plot.x.range.length() * i / columns,
                    plot.y.range.low + plot.y.range.length() * j / rows});
  };
  std::vector<std::array<Point2, 2>> sides;
  for (std::size_t i = 0; i < columns; ++i) {
    for (std::size_t j = 0; j < rows; ++j) {
      const double* value = &plane.values[i * rows + j];
      if (i + 1 < columns && value[0] != value[rows])
        sides.push_back({corner(i + 1, j), corner(i + 1, j + 1)});
      if (j + 1 < rows && value[0] != value[1]) sides.push_back({corner(i, j + 1), corner(i + 1, j + 1)});
    }
  }
  if (sides.size() > most_line_points / 2) return;
  for (const auto& [from, to] : sides) canvas.line(from, to, {ink, 1.2});
}

// The points that a panel shows.
struct Sheet {
  std::vector<Point2> points;
  std::vector<double> values;
};

void draw_sheet(Canvas& canvas, const Plot& plot, const Sheet& sheet, const Scale& scale, bool with_lines) {
  std::vector<Dot> dots;
  dots.reserve(sheet.points.size());
  for (std::size_t i = 0; i < sheet.points.size(); ++i)
    dots.push_back(
        {sheet.points[i], std::isfinite(sheet.values[i]) ? scale(sheet.values[i]) : Colour{0xcccccc}});
  const double mean_gap = std::sqrt(plot.place.width * plot.place.height / (dots.size() + 1));
  draw_dots(canvas, plot, dots, std::clamp(0.55 * mean_gap, 0.8, 4.0));
  if (!with_lines) return;
  constexpr std::size_t size = 480;
  const Point2 first{plot.x.range.low, plot.y.range.low};
  const Point2 spacing{plot.x.range.length() / (size - 1), plot.y.range.length() / (size - 1)};
  const Array field = triangulated_field(sheet.points, sheet.values, first, spacing, size);
  // Between dots the paper shows, so the lines are dark with a light edge.
  const std::vector<LevelLine> lines = level_lines(field, first, spacing, scale.levels);
  std::size_t points = 0;
  for (const LevelLine& line : lines) points += line.points.size();
  if (points > most_line_points / 2) return;
  for (const Pen& pen : {Pen{{paper.rgb, 0.7}, 2.2}, Pen{ink, 0.9}})
    for (const LevelLine& line : lines) draw_curve(canvas, plot, line.points, pen);
}

// Half the thickness of a slab round `centre` that holds 2 n^(2/3) points, as two layers of a lattice do.
double slab_reach(const Array& points, std::size_t axis, double centre) {
  std::vector<double> distances;
  for (std::size_t k = axis; k < points.values.size(); k += 3)
    if (std::isfinite(points.values[k])) distances.push_back(std::abs(points.values[k] - centre));
  if (distances.empty()) return 0;
  const auto count = static_cast<double>(distances.size());
  const auto edge =
      distances.begin() + static_cast<std::size_t>(std::min(2 * std::pow(count, 2.0 / 3), count - 1));
  std::nth_element(distances.begin(), edge, distances.end());
  return *edge;
}

// The axis to the right, the axis upward, and the normal.
constexpr std::array<std::array<std::size_t, 3>, 3> slices{{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}}};

}  // namespace

void draw_grid(const GridField& grid, const FieldStyle& style, Page& page) {
  const std::size_t dimension = grid.shape.size();
  if (dimension == 0 || grid.values.empty()) throw Error("an empty grid cannot be drawn");
  if (dimension == 1) {
    std::vector<Point2> points;
    points.reserve(grid.values.size());
    for (std::size_t i = 0; i < grid.values.size(); ++i)
      points.push_back({grid.first[0] + i * grid.spacing[0], shown_value(grid, i)});
    return draw_graph(points, style, page);
  }
  Range values;
  for (std::size_t node = 0; node < grid.values.size(); ++node) values.include(shown_value(grid, node));
  const Scale scale(values, style);
  std::vector<Panel> panels;
  for (const auto& axes : std::span(slices).first(dimension == 2 ? 1 : 3)) {
    const bool turned = grid.image_orientation && axes[0] == 0;
    const std::size_t across = axes[turned], up = axes[!turned], normal = axes[2];
    Panel& panel = panels.emplace_back(
        Panel{"", grid_axis(grid, style, across), grid_axis(grid, style, up), {across, up}, {}});
    panel.draw = [&, across, up](Canvas& canvas, const Plot& plot) {
      draw_plane(canvas, plot, slice(grid, across, up), scale);
      if (!style.regions.empty())
        draw_borders(canvas, plot, slice({.shape = grid.shape, .values = style.regions}, across, up));
    };
    if (dimension == 2) break;
    const std::size_t middle = grid.shape[normal] / 2;
    panel.title =
        fmt::format("{} = {}", axis_label(style, normal),
                    coordinate(grid.first[normal] + middle * grid.spacing[normal], grid.spacing[normal]));
  }
  draw_panels(panels, scale, style, page);
}

void draw_cloud(const Array& points, std::span<const double> values, const FieldStyle& style, Page& page) {
  if (values.empty() || points.values.empty()) throw Error("an empty cloud cannot be drawn");
  const std::size_t dimension = points.values.size() / values.size();
  const auto at = [&](std::size_t i, std::size_t axis) { return points.values[i * dimension + axis]; };
  if (dimension == 1) {
    std::vector<Point2> graph;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (std::isfinite(at(i, 0))) graph.push_back({at(i, 0), values[i]});
    std::sort(graph.begin(), graph.end(), [](Point2 a, Point2 b) { return a[0] < b[0]; });
    return draw_graph(graph, style, page);
  }
  Range all;
  std::array<Range, 3> box;
  for (std::size_t i = 0; i < values.size(); ++i) {
    all.include(values[i]);
    for (std::size_t axis = 0; axis < std::min(dimension, box.size()); ++axis) box[axis].include(at(i, axis));
  }
  const Scale scale(all, style);
  std::vector<Panel> panels;
  for (const auto& axes : std::span(slices).first(dimension == 3 ? 3 : 1)) {
    const auto axis = [&](std::size_t a) { return Axis{box[a].padded(0.03), axis_label(style, a)}; };
    Panel& panel = panels.emplace_back(Panel{"", axis(axes[0]), axis(axes[1]), {axes[0], axes[1]}, {}});
    const Range normal = box[axes[2]].padded(0);
    const double centre = normal.low + normal.length() / 2;
    const double reach = dimension == 3 ? slab_reach(points, axes[2], centre) : 0;
    if (dimension == 3)
      panel.title = fmt::format("{} = {} \u00B1 {:.2g}", axis_label(style, axes[2]),
                                coordinate(centre, normal.length() / 100), reach);
    if (dimension > 3) panel.title = fmt::format("the first 2 of {} coordinates", dimension);
    Sheet sheet;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (dimension == 3 && !(std::abs(at(i, axes[2]) - centre) <= reach)) continue;
      sheet.points.push_back({at(i, axes[0]), at(i, axes[1])});
      sheet.values.push_back(values[i]);
    }
    panel.draw = [&, sheet = std::move(sheet)](Canvas& canvas, const Plot& plot) {
      draw_sheet(canvas, plot, sheet, scale, dimension == 2);
    };
  }
  Scale bar = scale;
  if (dimension > 2) bar.levels.clear();
  draw_panels(panels, bar, style, page);
}

std::string draw_grid(const GridField& grid, const FieldStyle& style, PictureFormat format) {
  Page page(format);
  draw_grid(grid, style, page);
  return page.finish();
}

std::string draw_cloud(const Array& points, std::span<const double> values, const FieldStyle& style,
                       PictureFormat format) {
  Page page(format);
  draw_cloud(points, values, style, page);
  return page.finish();
}

}  // namespace inward
