// Whole solves of the two Tukey equations. The exact depths come from geometry. The bounds on `tukey`'s
// errors do not: they only pin today's accuracy.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>

#include "run_support.hpp"

using support::Flags;
using support::solve;

namespace {

const std::string square_depth = "2*min(x,1-x)*min(y,1-y)";

// `s` is 1 on the boundary of an ellipse with the half-axes a and b, and `product` is ab.
std::string ellipse_depth(const std::string& s, double product) {
  return fmt::format("({0}<1 ? {1}*(acos({0})-{0}*sqrt(1-{0}^2)) : 0)", s, product);
}

const std::string disc = "(sqrt((x-0.5)^2+(y-0.5)^2)/0.4)";

// A rectangle of 0.8 x 0.5, turned about a point near the middle of the unit box. `x` and `y` map a box to
// that.
Flags rectangle(double turn, const std::string& x = "x", const std::string& y = "y") {
  const double c = std::cos(turn), s = std::sin(turn);
  const std::string a = fmt::format("(0.4-abs(({}-0.5)*{}+({}-0.49)*{}))", x, c, y, s);
  const std::string b = fmt::format("(0.25-abs(({}-0.49)*{}-({}-0.5)*{}))", y, c, x, s);
  return {{"equation", "tukey"},
          {"domain", fmt::format("min({},{})", a, b)},
          {"exact", fmt::format("2*max(0,{})*max(0,{})", a, b)}};
}

Flags grid(int side) { return {{"grid", fmt::format("{0}x{0}", side)}}; }

Flags square_cloud(int count) {
  return {{"points", support::uniform_cloud(count, 2, 1)},
          {"box", "0:1"},
          {"density", 1},
          {"domain", "min(x,1-x,y,1-y)-0.03"},
          {"boundary-values", square_depth},
          {"exact", square_depth}};
}

double l1(const Flags& flags) { return solve(flags).number("errors/l1"); }

}  // namespace

TEST_CASE("tukey: the error at 96 x 96 is below 1e-4, and falls as h^0.8 or faster") {
  const Flags square{{"equation", "tukey"}, {"exact", square_depth}};
  const Flags round{{"equation", "tukey"}, {"domain", "1-" + disc}, {"exact", ellipse_depth(disc, 0.16)}};
  for (const Flags& shape : {square, round, rectangle(0.3)}) {
    const double error = l1(shape + grid(96));
    CHECK(error < 1e-4);
    CHECK(error < l1(shape + grid(24)) / std::pow(4, 0.8));
  }
}

TEST_CASE("tukey: moving the box and stretching an axis only scale the depth by the area") {
  const auto plain = solve(rectangle(0.3) + grid(24));
  auto stretched =
      solve(rectangle(0.3, "((x-1000)/50)", "(y*1e4)") + grid(24) + Flags{{"box", "1000:1050,0:1e-4"}});
  for (double& value : stretched.u) value /= 50 * 1e-4;
  CHECK(support::max_difference(plain.u, stretched.u) < 1e-6);
}

TEST_CASE("tukey: a density may be smooth, or have a hole") {
  const Flags tukey = Flags{{"equation", "tukey"}} + grid(48);
  const std::string donut =
      fmt::format("{}-{}", ellipse_depth(disc, 0.16), ellipse_depth("(2*" + disc + ")", 0.04));
  CHECK(l1(tukey + Flags{{"density", fmt::format("{0}<1 && {0}>0.5", disc)}, {"exact", donut}}) < 2e-4);
  // The uniform ball, seen from above: a half-plane holds the mass of a cap.
  const std::string r = "min(1,sqrt(x^2+y^2))";
  CHECK(l1(tukey + Flags{{"box", "-1:1"},
                         {"density", fmt::format("2*sqrt(1-{}^2)", r)},
                         {"exact", fmt::format("_pi*(1-{0})^2*(2+{0})/3", r)}}) < 1e-3);
}

TEST_CASE("tukey: it converges on an ellipsoid") {
  const std::string s = "sqrt(((x+y-1)/0.6)^2+((x-y)/0.4)^2+((z-0.5)/0.35)^2)";
  const Flags ellipsoid{{"equation", "tukey"},
                        {"domain", "1-" + s},
                        {"exact", fmt::format("0.6*0.4*0.35/2*_pi*max(0,1-{0})^2*(2+{0})/3", s)}};
  const auto fine = solve(ellipsoid + Flags{{"grid", "24x24x24"}});
  CHECK(fine.number("errors/relative_l1") < 0.03);
  CHECK(fine.number("errors/l1") < l1(ellipsoid + Flags{{"grid", "12x12x12"}}) / std::pow(2, 0.8));
}

TEST_CASE("tukey: a cloud of 10^4 in the square has an error below 2e-4") {
  CHECK(l1(square_cloud(10000) + Flags{{"equation", "tukey"}}) < 2e-4);
}

TEST_CASE("tukey-classic: the errors are at most 15% above the paper's") {
  struct Row {
    int side;
    double square, circle;
  };
  for (const Row row : {Row{32, 7.66e-3, 6.45e-3}, {64, 6.94e-3, 2.13e-3}, {96, 6.29e-3, 1.48e-3}}) {
    CAPTURE(row.side);
    const Flags paper = grid(row.side) + Flags{{"equation", "tukey-classic"},
                                               {"stencil", fmt::format("ring:count={}", row.side / 2)}};
    CHECK(l1(paper + Flags{{"exact", square_depth}}) < 1.15 * row.square);
    CHECK(l1(paper + Flags{{"density", disc + "<1"}, {"exact", ellipse_depth(disc, 0.16)}}) <
          1.15 * row.circle);
  }
}

TEST_CASE("the two solvers agree on both Tukey equations") {
  const Flags two_discs = grid(14) + Flags{{"density", "min((x-0.3)^2+(y-0.3)^2,(x-0.72)^2+(y-0.7)^2)<0.03"}};
  const Flags sample{{"points", support::uniform_cloud(100, 3, 2)}, {"domain", "min(x,1-x,y,1-y,z,1-z)-0.1"}};
  for (const char* equation : {"tukey", "tukey-classic"}) {
    int number = 0;
    for (const Flags& problem :
         {rectangle(0.3) + grid(14), two_discs, square_cloud(100), sample, Flags{{"grid", "5x4x6"}}}) {
      CAPTURE(equation);
      ++number;
      CAPTURE(number);
      Flags flags = problem + Flags{{"equation", equation}, {"tolerance", 1e-7}};
      if (equation == std::string("tukey")) flags.push_back({"stencil", "directions:count=32"});
      CHECK(support::max_difference(solve(flags).u, solve(flags + Flags{{"solver", "jacobi"}}).u) < 1e-6);
    }
  }
}

TEST_CASE("tukey: the result is the same on any number of threads") {
  for (const Flags& problem : {rectangle(0.3) + grid(40),
                               Flags{{"equation", "tukey"}, {"points", support::uniform_cloud(500, 2, 3)}}}) {
    CHECK(solve(problem).u == solve(problem + Flags{{"threads", 3}}).u);
  }
}
