// The chord schemes against exact and manufactured solutions. Theory suggests the first order. The bounds on
// the errors themselves only pin today's accuracy.
#include <doctest/doctest.h>

#include <algorithm>

#include "run_support.hpp"
#include "solver/shapes.hpp"
#include "worse.hpp"

using support::Flags;

namespace {

double error_of(const Flags& flags, int size, int dimension = 2) {
  return support::solve(flags + Flags{{"grid", shapes::grid(size, dimension)}, {"tolerance", 1e-4}})
      .number("errors/relative_l1");
}

// Curve shortening takes area at the rate 2 pi. This is the largest gap from that, as a share of the first
// area.
double area_error(const std::string& domain, double area, int rows, int columns) {
  std::vector<double> u = support::solve({{"equation", "curvature"},
                                          {"domain", domain},
                                          {"grid", fmt::format("{}x{}", rows, columns)},
                                          {"tolerance", 1e-4}})
                              .u;
  std::sort(u.rbegin(), u.rend());
  REQUIRE(u[0] > 0);
  double worst = 0;
  for (std::size_t i = 0; u[i] > 0; ++i) {
    worst = support::worse(
        worst, std::abs((static_cast<double>(i) + 0.5) / (rows * columns) - (area - 2 * M_PI * u[i])));
  }
  return worst / area;
}

// u = 1 - s^2 on an ellipsoid, with the sum and the product of its two bends.
struct Quadratic {
  std::string u, squared_slope, sum, product;

  Quadratic(double a, double b, double c, double angle) : u("1-" + shapes::ellipsoid(a, b, c, angle)) {
    const double p = 2 / (a * a), q = 2 / (b * b), r = 2 / (c * c);
    const auto form = [&](double first, double second, double third) {
      return fmt::format("({}*{}^2+{}*{}^2+{}*(z-0.5)^2)", first * p * p, shapes::along(angle),
                         second * q * q, shapes::across(angle), third * r * r);
    };
    squared_slope = form(1, 1, 1);
    sum = form(q + r, p + r, p + q) + "/" + squared_slope;
    product = form(q * r, p * r, p * q) + "/" + squared_slope;
  }
};

}  // namespace

TEST_CASE("curve shortening takes area at the rate 2 pi") {
  CHECK(area_error("1-" + shapes::ellipse(0.45, 0.25, 0.5), M_PI * 0.45 * 0.25, 256, 200) < 0.01);
  const std::string square = fmt::format("0.35-max(abs{}, abs{})", shapes::along(0.3), shapes::across(0.3));
  const double fine = area_error(square, 0.49, 256, 256);
  CHECK(fine < 0.02);
  CHECK(std::log2(area_error(square, 0.49, 32, 32) / fine) / 3 > 0.8);
}

TEST_CASE("a thin ring's outer front reaches the hole when a disc's would") {
  const support::Run run = support::solve({{"equation", "curvature"},
                                           {"grid", "128x128"},
                                           {"box", "-1:1"},
                                           {"tolerance", 1e-4},
                                           {"domain", "min(sqrt(x^2+y^2)-0.6,0.9-sqrt(x^2+y^2))"}});
  CHECK(run.number("u/max") == doctest::Approx((0.81 - 0.36) / 2).scale(0).epsilon(0.01));
  CHECK(run.warned("inward flow"));
}

TEST_CASE("the affine flow of an ellipse converges") {
  const std::string s2 = shapes::ellipse(0.45, 0.25, 0.5);
  const Flags ellipse{{"equation", "affine"},
                      {"domain", "1-" + s2},
                      {"exact", "0.75*(0.45*0.25)^(2/3)*(1-" + s2 + "^(2/3))"}};
  const double fine = error_of(ellipse, 256);
  CHECK(fine < 0.007);
  CHECK(std::log2(error_of(ellipse, 32) / fine) / 3 > 0.8);
}

TEST_CASE("other speeds in the plane converge to a manufactured solution") {
  constexpr double a = 0.45, b = 0.3, p = 2 / (a * a), q = 2 / (b * b);
  const std::string u = "1-" + shapes::ellipse(a, b, 1), along = shapes::along(1), across = shapes::across(1);
  const std::string slope = fmt::format("sqrt(({}*{})^2+({}*{})^2)", p, along, q, across);
  const std::string kappa =
      fmt::format("(({}*{}^2+{}*{}^2)/{}^3)", q * p * p, along, p * q * q, across, slope);
  for (const auto& law : {std::pair{"curvature:power=0.6", kappa + "^0.6"},
                          {"curvature-function", "1/log(1/" + kappa + "+e)"}}) {
    CAPTURE(law.first);
    const Flags flags{{"equation", law.first},
                      {"domain", u},
                      {"exact", u},
                      {"rhs", fmt::format("{}*{}", slope, law.second)}};
    CHECK(std::log2(error_of(flags, 24) / error_of(flags, 96)) / 2 > 0.8);
  }
}

TEST_CASE("the flows in space converge at first order") {
  const Quadratic exact(0.45, 0.35, 0.3, 0.5);
  const Flags ellipsoid{{"domain", exact.u}, {"exact", exact.u}};
  const std::string affine =
      "2/3*sqrt(0.45*0.35*0.3)*(1-" + shapes::ellipsoid(0.45, 0.35, 0.3, 0.5) + "^0.75)";
  for (const Flags& flow : {Flags{{"equation", "curvature"}, {"rhs", exact.sum}},
                            Flags{{"equation", "gauss"}, {"rhs", "sqrt(" + exact.product + ")"}},
                            Flags{{"equation", "affine"}, {"exact", affine}}}) {
    const double fine = error_of(ellipsoid + flow, 32, 3);
    CHECK(fine < 0.03 * 64 / 32);  // the target is 3% at 64^3
    CHECK(std::log2(error_of(ellipsoid + flow, 16, 3) / fine) > 0.8);
  }
}

TEST_CASE("the solution has the symmetries of the grid") {
  constexpr std::size_t n = 12;
  const std::vector<double> u =
      support::solve({{"equation", "curvature"}, {"grid", shapes::grid(n, 3)}, {"tolerance", 1e-9}}).u;
  std::vector<double> turned(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) turned[i] = u[(i % n * n + (n - 1 - i / n / n)) * n + i / n % n];
  CHECK(*std::max_element(u.begin(), u.end()) > 0);
  CHECK(support::max_difference(u, turned) < 1e-9);
}
