// The default eikonal scheme against exact solutions. A plane wave is exact by construction. The bounds on
// curved fronts only pin today's accuracy.
#include <doctest/doctest.h>

#include "run_support.hpp"
#include "solver/shapes.hpp"

using support::Flags;

namespace {

double error_of(const Flags& flags, const std::string& kind = "l1") {
  return support::solve(Flags{{"equation", "eikonal"}} + flags).number("errors/" + kind);
}

// u = 1 - s^2 on an ellipse.
Flags manufactured(double a, double b, double angle) {
  const std::string u = "1-" + shapes::ellipse(a, b, angle);
  return {{"domain", u},
          {"exact", u},
          {"rhs", fmt::format("2*sqrt(({}/{})^2+({}/{})^2)", shapes::along(angle), a * a,
                              shapes::across(angle), b * b)}};
}

}  // namespace

TEST_CASE("a plane wave is exact in any direction, with any spacing") {
  const std::string plane = "0.48*x+0.6*y+0.64*z";
  const Flags wave{{"boundary-values", plane}, {"exact", plane}};
  CHECK(error_of(wave + Flags{{"grid", "12x7x9"}, {"box", "0:1,0:2,0:0.5"}}, "max") < 1e-7);
  CHECK(error_of({{"boundary-values", "0.6*x-0.8*y"}, {"exact", "0.6*x-0.8*y"}, {"grid", "31x11"}}, "max") <
        1e-7);
}

TEST_CASE("the error on a grid falls as h") {
  const Flags ellipse = manufactured(0.45, 0.25, 0.5);
  const double coarse = error_of(ellipse + Flags{{"grid", "32x40"}}),
               fine = error_of(ellipse + Flags{{"grid", "256x320"}});
  CHECK(std::log2(coarse / fine) / 3 > 0.8);
  CHECK(fine < 1e-3);
}

TEST_CASE("the error on a cloud is below the targets, and falls") {
  const std::string disc = "0.5-sqrt((x-0.5)^2+(y-0.5)^2)", ball = "0.5-sqrt((x-0.5)^2+(y-0.5)^2+(z-0.5)^2)";
  const auto error = [](const std::string& u, std::size_t count, std::size_t dimension) {
    return error_of({{"points", support::uniform_cloud(count, dimension, 7)},
                     {"domain", u + "-0.03"},
                     {"boundary-values", u},
                     {"exact", u}});
  };
  // The counts put 8000 points in the disc and 16000 in the ball.
  const double fine = error(disc, 10186, 2);
  CHECK(fine < 1e-4);
  CHECK(std::log2(error(disc, 10186 / 16, 2) / fine) / 2 > 0.8);
  CHECK(error(ball, 30558, 3) < 1e-3);
}

TEST_CASE("points on a line or in a plane give the distance along it") {
  inward::Array line{{60, 3}, {}}, plane{{400, 3}, {}};
  for (int i = 0; i < 60; ++i) line.values.insert(line.values.end(), {0.03 * i, 0.04 * i, 1});
  for (int i = 0; i < 20; ++i) {
    for (int j = 0; j < 20; ++j) plane.values.insert(plane.values.end(), {0.06 * i, 0.08 * i, 0.1 * j});
  }
  for (const inward::Array& points : {line, plane}) {
    CHECK(error_of({{"points", points}, {"domain", "x"}, {"exact", "x/0.6"}}, "max") < 1e-6);
  }
}
