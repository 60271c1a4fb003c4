#include <cairo.h>
#include <doctest/doctest.h>

#include <cmath>
#include <cstring>
#include <random>

#include "pictures/chart.hpp"
#include "pictures/colour_scale.hpp"
#include "pictures/contact_sheet.hpp"
#include "pictures/depth_figure.hpp"
#include "pictures/field_figure.hpp"

// Fontconfig keeps its configuration until the process ends, behind offsets that the leak checker cannot
// follow. NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" __attribute__((visibility("default"))) const char* __lsan_default_suppressions() {
  return "leak:libfontconfig\n";
}

using namespace inward;

namespace {

using Numbers = std::vector<double>;
using Shape = std::vector<std::size_t>;
constexpr PictureFormat png = PictureFormat::png, svg = PictureFormat::svg;

bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

// The mean position, from the top left, of the pixels of one colour.
Point2 centre_of(std::string_view bytes, Colour colour) {
  const auto read = [](void* source, unsigned char* out, unsigned count) {
    auto& rest = *static_cast<std::string_view*>(source);
    if (count > rest.size()) return CAIRO_STATUS_READ_ERROR;
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
    return CAIRO_STATUS_SUCCESS;
  };
  cairo_surface_t* image = cairo_image_surface_create_from_png_stream(read, &bytes);
  REQUIRE(cairo_surface_status(image) == CAIRO_STATUS_SUCCESS);
  const auto* pixel = reinterpret_cast<const std::uint32_t*>(cairo_image_surface_get_data(image));
  double x = 0, y = 0, count = 0;
  for (int row = 0; row < cairo_image_surface_get_height(image); ++row) {
    for (int column = 0; column < cairo_image_surface_get_width(image); ++column) {
      if ((*pixel++ & 0xffffff) != colour.rgb) continue;
      x += column;
      y += row;
      ++count;
    }
  }
  cairo_surface_destroy(image);
  return {x / count, y / count};
}

template <class Draw>
void check_drawn(const Draw& draw) {
  CHECK(draw(png).starts_with("\x89PNG"));
  const std::string text = draw(svg);
  CHECK(text.ends_with("</svg>\n"));
  for (const char* fault : {"\"nan", " nan", "-nan", ",nan", "\"inf", " inf", "-inf", ",inf"})
    CHECK(!has(text, fault));
}

}  // namespace

TEST_CASE("axis 0 runs to the right and axis 1 up, or down and to the right in an image") {
  const Shape shape{2, 2};
  const Numbers first{0, 0}, spacing{1, 1}, values{0, NAN, 1, NAN};
  GridField grid{shape, first, spacing, values};
  const auto step_along_axis_0 = [&] {
    const std::string bytes = draw_grid(grid, {}, png);
    const Point2 low = centre_of(bytes, scale_colour(0)), high = centre_of(bytes, scale_colour(1));
    const Point2 blank = centre_of(bytes, {0xf2f2f2});
    CHECK((grid.image_orientation ? blank[0] > low[0] + 300 : blank[1] < low[1] - 300));
    return Point2{high[0] - low[0], high[1] - low[1]};
  };
  CHECK(step_along_axis_0()[0] > 400);
  grid.image_orientation = true;
  CHECK(step_along_axis_0()[1] > 400);
}

TEST_CASE("users' text stays text in SVG, whatever its bytes") {
  const FieldStyle style{.title = "<script>&é\x01\xFF"};
  const Array points{{2, 2}, {0, 0, 1, 1}};
  CHECK(has(draw_cloud(points, Numbers{0, 1}, style, svg), ">&lt;script&gt;&amp;é \uFFFD</text>"));
  CHECK_NOTHROW(draw_cloud(points, Numbers{0, 1}, style, png));
}

TEST_CASE("constant, empty and thin fields are drawn in every dimension") {
  for (const Shape& shape :
       {Shape{1}, Shape{6}, Shape{1, 6}, Shape{3, 2}, Shape{1, 2, 3}, Shape{1, 2, 3, 1}}) {
    for (const double value : {0.0, 1e300, static_cast<double>(NAN)}) {
      const Numbers first(shape.size(), 1e6), spacing(shape.size(), 1e-3),
          values(shape == Shape{1} ? 1 : 6, value);
      check_drawn([&](auto format) { return draw_grid({shape, first, spacing, values}, {}, format); });
    }
  }
  for (const std::size_t dimension : {1, 2, 3, 5}) {
    const Array points{{3, dimension}, Numbers(3 * dimension, 1.0)};
    check_drawn([&](auto format) { return draw_cloud(points, Numbers{0, NAN, 1}, {}, format); });
  }
}

TEST_CASE("a large noisy cloud makes a small SVG file") {
  std::mt19937 random(1);
  Array points{{200000, 2}, Numbers(400000)};
  for (double& x : points.values) x = random();
  CHECK(draw_cloud(points, std::span(points.values).first(200000), {}, svg).size() < 4e6);
}

TEST_CASE("depth is drawn for no points, a few, and collinear ones") {
  for (const DepthMode mode : {DepthMode::bagplot, DepthMode::projection, DepthMode::line}) {
    std::vector<DepthPanel> panels(5);
    for (int count = 0; count < 5; ++count) {
      for (int i = 0; i < count; ++i) panels[count].points.push_back({1.0 * i, 2.0 * i});
      panels[count].depths.assign(count, 0.25);
    }
    check_drawn([&](auto format) { return draw_depth(panels, {mode}, format); });
  }
}

TEST_CASE("a gross outlier is counted and does not squash the rest") {
  const std::vector<DepthPanel> panels{{.points = {{0, 0}, {4, 0}, {2, 2}, {0, 4}, {4, 4}, {1e9, -1e9}},
                                        .depths = {0.1, 0.1, 0.5, 0.1, 0.1, 0.1},
                                        .median = {2, 2}}};
  const std::string text = draw_depth(panels, {}, svg);
  CHECK(has(text, ">1 point off the frame<"));
  CHECK((has(text, ">3</text>") || has(text, ">3.0</text>")));
}

TEST_CASE("a contact sheet has the least value black and the greatest white, row by row") {
  const ContactSheet sheet{"", 2, 2, {{"seven", {{"deepest", {-5, 0, 5, 5}}}}}};
  const std::string bytes = draw_contact_sheet(sheet, png);
  const Point2 black = centre_of(bytes, {0}), grey = centre_of(bytes, {0x808080});
  CHECK(grey[0] > black[0] + 100);
  CHECK(std::abs(grey[1] - black[1]) < 5);
  CHECK(has(draw_contact_sheet(sheet, svg), ">seven<"));
}

TEST_CASE("a chart leaves out what has no logarithm") {
  const std::vector<Chart> charts{{"", "h", "error", {{"a", {0.1, 0.01, 0.001}, {1e-2, 0, 1e-6}}}, {2}}, {}};
  check_drawn([&](auto format) { return draw_charts(charts, format); });
  CHECK(has(draw_charts(charts, svg), ">slope 2<"));
}
