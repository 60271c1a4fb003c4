#include <doctest/doctest.h>

#include <numbers>
#include <random>

#include "pictures/colour_scale.hpp"
#include "pictures/convex_polygon.hpp"
#include "pictures/level_lines.hpp"
#include "pictures/ticks.hpp"
#include "pictures/triangulated_field.hpp"

using namespace inward;
using doctest::Approx;

namespace {

double signed_area(const std::vector<Point2>& polygon) {
  double sum = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point2 a = polygon[i], b = polygon[(i + 1) % polygon.size()];
    sum += a[0] * b[1] - a[1] * b[0];
  }
  return sum / 2;
}

std::vector<LevelLine> lines_at(const Array& field, double level) {
  return level_lines(field, {0, 0}, {1, 1}, {&level, 1});
}

}  // namespace

TEST_CASE("a cone's level line is one anticlockwise circle, on unequal spacings") {
  Array cone{{81, 41}, {}};
  for (int i = 0; i < 81; ++i)
    for (int j = 0; j < 41; ++j) cone.values.push_back(1 - std::hypot(-1 + i * 0.025, -1 + j * 0.05));
  const auto lines = level_lines(cone, {-1, -1}, {0.025, 0.05}, std::vector{0.3});
  REQUIRE(lines.size() == 1);
  CHECK(lines[0].closed);
  CHECK(lines[0].points.front() == lines[0].points.back());
  CHECK(signed_area(lines[0].points) == Approx(std::numbers::pi * 0.49).epsilon(0.002));
  for (const auto& [x, y] : lines[0].points) CHECK(std::hypot(x, y) == Approx(0.7).epsilon(0.001));
}

TEST_CASE("a plane's level line is straight, and NaN cuts it") {
  Array plane{{2, 5}, {0, 0, 0, 0, 0, 4, 4, 4, 4, 4}};
  REQUIRE(lines_at(plane, 1).size() == 1);
  CHECK(lines_at(plane, 1)[0].points ==
        std::vector<Point2>{{0.25, 4}, {0.25, 3}, {0.25, 2}, {0.25, 1}, {0.25, 0}});
  plane.values[2] = NAN;
  CHECK(lines_at(plane, 1).size() == 2);
  CHECK(lines_at({{1, 3}, {0, 1, 2}}, 0.5).empty());
}

TEST_CASE("two peaks that meet at a saddle are one region below its height and two above") {
  const Array peaks{{4, 4}, {0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0}};
  CHECK(lines_at(peaks, 0.4).size() == 1);
  CHECK(lines_at(peaks, 0.6).size() == 2);
}

TEST_CASE("default levels are round and strictly inside") {
  CHECK(default_levels(0, 1) == std::vector{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9});
  CHECK(default_levels(0, 1e-6).size() == 9);
  CHECK(default_levels(2, 2).empty());
  CHECK(default_levels(INFINITY, -INFINITY).empty());
}

TEST_CASE("ticks leave a large offset and a small scale to the axis's title") {
  const Ticks far = linear_ticks({1e6, 1e6 + 1}, 5, "x");
  CHECK(far.title == "x − 1000000");
  CHECK(far.marks.at(1).label == "0.2");
  CHECK(far.marks.at(1).at == 1e6 + 0.2);
  const Ticks small = linear_ticks({-2e-6, 2e-6}, 4, "x");
  CHECK(small.title == "x (×10⁻⁶)");
  CHECK(small.marks.at(0).label == "−2");
  CHECK(small.marks.at(2).label == "0");
}

TEST_CASE("the colour scale grows lighter all the way") {
  const auto luma = [](int i) {
    const std::uint32_t rgb = scale_colour(i / 32.0).rgb;
    return 0.2126 * std::pow(rgb >> 16, 2.2) + 0.7152 * std::pow(rgb >> 8 & 255, 2.2) +
           0.0722 * std::pow(rgb & 255, 2.2);
  };
  for (int i = 0; i < 32; ++i) CHECK(luma(i) < luma(i + 1));
}

TEST_CASE("hulls and their clipped parts have the right areas") {
  const auto square =
      hull_of_sorted(std::vector<Point2>{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {2, 0}, {2, 2}, {2, 2}});
  CHECK(square.size() == 4);
  CHECK(signed_area(square) == 4);
  CHECK(signed_area(clipped(square, {1, 5}, {-1, 0.5})) == 0.5);
  CHECK(hull_of_sorted(std::vector<Point2>{{0, 0}, {1, 1}, {2, 2}}).size() == 2);
}

TEST_CASE("a linear function on a cloud is carried to the grid exactly, and a hole stays empty") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Point2> points;
  std::vector<double> values;
  while (points.size() < 2000) {
    const Point2 point{uniform(random), uniform(random)};
    if (std::hypot(point[0], point[1]) < 0.4) continue;
    points.push_back(point);
    values.push_back(2 * point[0] - point[1]);
  }
  const Array field = triangulated_field(points, values, {-1, -1}, {0.01, 0.01}, 201);
  CHECK(field.values[170 * 201 + 50] == Approx(2 * 0.7 + 0.5));
  CHECK(std::isnan(field.values[100 * 201 + 100]));
}
