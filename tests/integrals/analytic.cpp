#include "closed_forms.hpp"

using namespace inward::testing;

namespace {

// Two opposite corners, which give the domain its box.
Density corners(const Point& lower, const Point& upper) { return sample_of({lower, upper}); }

}  // namespace

TEST_CASE("analytic: a box agrees with the sum over its corners, in 1 to 13 dimensions") {
  for (const std::size_t dimension : {1, 2, 3, 5, 13}) {
    CAPTURE(dimension);
    Point sides(dimension);
    for (std::size_t i = 0; i < dimension; ++i) sides[i] = 0.7 + 0.05 * static_cast<double>(i);
    Points units = some_units(4, dimension);
    // The sum over corners loses its digits if a component is small.
    for (Point& unit : units) {
      for (double& component : unit) component += component == 0 ? 0 : std::copysign(0.5, component);
      unit = unit_of(unit);
    }
    const MadeIntegral box("analytic:shape=box", corners(Point(dimension, 0), sides), units);
    const Points places = uniform_points(5, sides, 1);
    CHECK(mass_error(box, places, units, [&](auto& x, auto& p) { return corner_sum(sides, x, p, 0); }) <
          1e-10);
    CHECK(plane_error(box, places, units, [&](auto& x, auto& p) { return corner_sum(sides, x, p, 1); }) <
          1e-10);
  }
}

TEST_CASE("analytic: a direction that is almost along an axis of a box loses no digits") {
  const Points units{unit_of({1, 1e-9, -1e-13})};
  const MadeIntegral box("analytic", corners({0, 0, 0}, {1, 1, 1}), units);
  CHECK(std::abs(box.masses({0.3, 0.5, 0.5})[0] - 0.3) < 1e-14);
  CHECK(std::abs(box.planes({0.3, 0.5, 0.5})[0] - 1) < 1e-14);
}

TEST_CASE("analytic: a ball has the caps and sections of a disc, a ball and a 5-ball") {
  const double r = 0.4;
  const auto check = [&](std::size_t dimension, auto cap, auto section) {
    const Points units = some_units(6, dimension), places = normal_points(20, dimension, 2, 0.25);
    const MadeIntegral ball("analytic:shape=ball,radius=0.4",
                            corners(Point(dimension, -1), Point(dimension, 1)), units);
    const auto at = [&](auto form) {
      return [=](const Point& x, const Point& p) { return form(std::clamp(inner(x, p), -r, r)); };
    };
    CHECK(mass_error(ball, places, units, at(cap)) < 1e-13);
    CHECK(plane_error(ball, places, units, at(section)) < 1e-13);
  };
  check(
      2, [&](double s) { return r * r * std::acos(-s / r) + s * std::sqrt(r * r - s * s); },
      [&](double s) { return 2 * std::sqrt(r * r - s * s); });
  check(
      3, [&](double s) { return pi * (r + s) * (r + s) * (2 * r - s) / 3; },
      [&](double s) { return pi * (r * r - s * s); });
  check(
      5,
      [&](double s) {
        return pi * pi / 2 *
               (std::pow(r, 4) * s - 2 * r * r * std::pow(s, 3) / 3 + std::pow(s, 5) / 5 +
                8 * std::pow(r, 5) / 15);
      },
      [&](double s) { return pi * pi / 2 * std::pow(r * r - s * s, 2); });
}

TEST_CASE("analytic: an ellipse has its area and its axes") {
  const MadeIntegral ellipse("analytic:shape=ball,centre=5,-1,radius=2,0.5", corners({0, 0}, {1, 1}),
                             {{1, 0}, {0, 1}});
  CHECK(ellipse.masses({5, 3})[0] == doctest::Approx(pi / 2));
  CHECK(ellipse.masses({5, 3})[1] == doctest::Approx(pi));
  CHECK(ellipse.planes({5, -1})[0] == doctest::Approx(1));
  CHECK(ellipse.planes({5, -1})[1] == doctest::Approx(4));
}

TEST_CASE("analytic: a Gaussian is standard unless it is given deviations") {
  const Points units = some_units(6, 3), places = normal_points(200, 3, 3);
  const MadeIntegral standard("analytic:shape=gaussian", sample_of(places), units);
  CHECK(mass_error(standard, places, units, Gaussian{{1, 1, 1}}.mass()) < 1e-14);
  CHECK(standard.warnings().empty());
  const MadeIntegral stretched("analytic:shape=gaussian,radius=1,2,0.5", sample_of(places), units);
  CHECK(mass_error(stretched, places, units, Gaussian{{1, 2, 0.5}}.mass()) < 1e-14);
  CHECK(plane_error(stretched, places, units, Gaussian{{1, 2, 0.5}}.plane()) < 1e-14);
}

TEST_CASE("analytic: it warns if its default shape is not the problem's density") {
  const auto disc = [](double radius) {
    return raster_of({64, 64}, {-1, -1}, {1, 1},
                     [=](const Point& x) { return inner(x, x) < radius * radius; });
  };
  CHECK(MadeIntegral("analytic:shape=ball", disc(1), {{1, 0}}).warnings().empty());
  CHECK(MadeIntegral("analytic:shape=ball", disc(0.8), {{1, 0}}).warnings().size() == 1);
}

TEST_CASE("analytic: bad geometry is refused by name") {
  const auto refuses = [](const char* spec, std::size_t dimension, const char* cause) {
    CHECK_THROWS_WITH(
        MadeIntegral(spec, corners(Point(dimension, 0), Point(dimension, 1)), some_units(2, dimension)),
        doctest::Contains(cause));
  };
  refuses("analytic:centre=1,2,3", 2, "centre must be one number, or 2");
  refuses("analytic:radius=wide", 2, "radius must be one number");
  refuses("analytic:radius=1,0", 2, "radius must be positive");
  refuses("analytic:centre=4", 2, "give a radius");
  refuses("analytic:shape=ball", 784, "give mass=1");
}
