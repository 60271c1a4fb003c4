#include "pictures/front_figure.hpp"

#include <fmt/format.h>

#include "pictures/colour_scale.hpp"
#include "pictures/plot.hpp"

namespace inward {
namespace {

constexpr Colour shade{0xe8e8e8};
constexpr std::size_t most_pixels = 1000;  // of the shading, along a side
constexpr double most_elongation = 4;      // beyond it, the axes get unequal scales

using Index = std::array<std::size_t, 3>;

struct Slice {
  std::size_t across, up, normal;
};

Index extents(const FrontFigure& figure) {
  Index shape{1, 1, 1};
  std::ranges::copy(figure.shape, shape.begin());
  return shape;
}

Index centre_of_first_shape(const FrontFigure& figure) {
  const Index shape = extents(figure);
  const std::span<const double> values = figure.fronts.front().values;
  Index sum{};
  std::size_t count = 0;
  for (std::size_t node = 0; node < values.size(); ++node) {
    if (!(values[node] > 0)) continue;
    sum = {sum[0] + node / (shape[1] * shape[2]), sum[1] + node / shape[2] % shape[1],
           sum[2] + node % shape[2]};
    ++count;
  }
  for (std::size_t& index : sum) index = (index + count / 2) / std::max<std::size_t>(count, 1);
  return sum;
}

Array plane_of(const FrontFigure& figure, std::span<const double> values, const Slice& slice, Index at) {
  const Index shape = extents(figure);
  Array plane{{shape[slice.across], shape[slice.up]}, {}};
  for (at[slice.across] = 0; at[slice.across] < shape[slice.across]; ++at[slice.across]) {
    for (at[slice.up] = 0; at[slice.up] < shape[slice.up]; ++at[slice.up])
      plane.values.push_back(
          std::clamp(values[(at[0] * shape[1] + at[1]) * shape[2] + at[2]], -1e100, 1e100));
  }
  return plane;
}

void draw_shading(Canvas& canvas, const Plot& plot, const Array& plane) {
  Raster raster(std::min(plane.shape[0], most_pixels), std::min(plane.shape[1], most_pixels));
  for (std::size_t i = 0; i < raster.width; ++i) {
    for (std::size_t j = 0; j < raster.height; ++j) {
      const std::size_t node =
          i * plane.shape[0] / raster.width * plane.shape[1] + j * plane.shape[1] / raster.height;
      raster.set(i, plot.y.reversed ? j : raster.height - 1 - j, plane.values[node] > 0 ? shade : paper);
    }
  }
  canvas.image(plot.place, raster);
}

Axis axis_of(const FrontFigure& figure, std::size_t axis) {
  const double low = figure.lower[axis];
  std::string label(1, "xyz"[axis]);
  if (figure.image_orientation && axis < 2) label += axis == 0 ? " (down the rows)" : " (along the rows)";
  return {Range{low, low + static_cast<double>(figure.shape[axis]) * figure.spacing[axis]}, label,
          figure.image_orientation && axis == 0};
}

}  // namespace

std::string draw_fronts(const FrontFigure& figure, PictureFormat format) {
  const bool in_plane = figure.shape.size() == 2;
  std::vector<Slice> slices{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}};
  if (in_plane) slices.resize(1);
  if (figure.image_orientation) std::swap(slices[0].across, slices[0].up);

  double longest = 0;
  for (std::size_t axis = 0; axis < figure.shape.size(); ++axis)
    longest = std::max(longest, axis_of(figure, axis).range.length());
  const auto extent = [&](const Axis& axis) {
    return std::round((in_plane ? 480 : 290) * std::max(axis.range.length() / longest, 1 / most_elongation));
  };
  Rect all{0, title_room(figure.title) + (in_plane ? 0 : panel_title_room), 0, 0};
  std::vector<Plot> plots;
  for (const Slice& slice : slices) {
    const Axis x = axis_of(figure, slice.across), y = axis_of(figure, slice.up);
    plots.push_back({{all.width + left_margin, all.y, extent(x), extent(y)}, x, y});
    all.width = plots.back().place.right();
    all.height = std::max(all.height, plots.back().place.height);
  }

  const double width = all.right() + colour_bar_room;
  const auto canvas = make_canvas(format, width, all.bottom() + bottom_margin);
  draw_title(*canvas, figure.title, width);
  const Range times = Range{figure.fronts.front().time, figure.fronts.back().time}.padded(0);
  const Index centre = centre_of_first_shape(figure);
  for (std::size_t i = 0; i < slices.size(); ++i) {
    const auto [across, up, normal] = slices[i];
    const Point2 spacing{figure.spacing[across], figure.spacing[up]};
    const Point2 first{figure.lower[across] + spacing[0] / 2, figure.lower[up] + spacing[1] / 2};
    for (const FrontFigure::Moment& front : figure.fronts) {
      const Array plane = plane_of(figure, front.values, slices[i], centre);
      if (&front == figure.fronts.data()) draw_shading(*canvas, plots[i], plane);
      for (const LevelLine& line : level_lines(plane, first, spacing, std::array{0.0}))
        draw_curve(*canvas, plots[i], line.points, {scale_colour(times.share(front.time)), 1.6});
    }
    const auto place = [&] {
      const double at =
          figure.lower[slices[i].normal] +
          (static_cast<double>(centre[slices[i].normal]) + 0.5) * figure.spacing[slices[i].normal];
      return fmt::format("{} = {:.4g}", "xyz"[slices[i].normal], at);
    };
    draw_axes(*canvas, plots[i], normal < figure.shape.size() ? place() : "");
  }
  std::vector<double> marks;
  marks.reserve(figure.fronts.size());
  for (const FrontFigure::Moment& front : figure.fronts) marks.push_back(front.time);
  draw_colour_bar(*canvas, all, times, "time", marks.size() <= 50 ? marks : std::vector<double>());
  return canvas->finish();
}

}  // namespace inward
