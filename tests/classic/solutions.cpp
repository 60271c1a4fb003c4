// Whole solves with the paper's schemes, on turned ellipses and ellipsoids: on a disc or a ball every
// direction gives the same second difference, so a wrong one would not show.
//
// The bounds on errors only pin today's output, with about a third to spare: no theory gives them. They are
// wide because the error from the direction of p stays at any fixed stencil. local_solve.cpp holds F_h itself
// to rounding.
#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <tuple>

#include "run_support.hpp"

namespace {

using support::Flags;
using Shape = std::vector<std::size_t>;

// The level sets of s, which is 0 at the centre of the unit box and 1 on the ellipsoid.
struct Ellipsoid {
  std::vector<double> half_axes;

  // The coordinates along its own axes, which are turned by 0.5 about z, and in 3-D by 0.3 about x.
  std::vector<double> own(std::span<const double> x) const {
    const auto turn = [](double& a, double& b, double angle) {
      std::tie(a, b) =
          std::pair(a * std::cos(angle) + b * std::sin(angle), b * std::cos(angle) - a * std::sin(angle));
    };
    std::vector<double> y(x.begin(), x.end());
    for (double& coordinate : y) coordinate -= 0.5;
    turn(y[0], y[1], 0.5);
    if (y.size() == 3) turn(y[1], y[2], 0.3);
    return y;
  }

  // The sum of y_i^2 / a_i^power.
  double moment(std::span<const double> x, int power) const {
    const std::vector<double> y = own(x);
    double sum = 0;
    for (std::size_t i = 0; i < y.size(); ++i) sum += y[i] * y[i] / std::pow(half_axes[i], power);
    return sum;
  }

  double s(std::span<const double> x) const { return std::sqrt(moment(x, 2)); }
  double u(std::span<const double> x) const { return 1 - moment(x, 2); }
  // |grad s|.
  double slope(std::span<const double> x) const { return std::sqrt(moment(x, 4)) / s(x); }

  double mean_curvature(std::span<const double> x) const {
    double trace = 0;
    for (const double a : half_axes) trace += 1 / (a * a);
    return (trace - moment(x, 6) / moment(x, 4)) / std::sqrt(moment(x, 4));
  }

  double gauss_curvature(std::span<const double> x) const {
    return moment(x, 2) / std::pow(half_axes[0] * half_axes[1] * half_axes[2] * moment(x, 4), 2);
  }
};

const Ellipsoid ellipse{{0.45, 0.25}}, ellipsoid{{0.45, 0.35, 0.28}};

const Ellipsoid& body_for(const Shape& shape) { return shape.size() == 2 ? ellipse : ellipsoid; }

Flags on_grid(const Shape& shape) {
  std::string grid;
  for (const std::size_t extent : shape) grid += (grid.empty() ? "" : "x") + std::to_string(extent);
  return {{"grid", grid}, {"domain", support::on_grid(shape, [&](auto x) { return body_for(shape).u(x); })}};
}

using Law = std::function<double(double)>;

Law power(double exponent) {
  return [=](double s) { return std::pow(s, exponent); };
}

double logarithmic(double s) { return 1 / std::log(1 / s + std::numbers::e); }

enum class Of { mean, gauss };

// The f for which u = 1 - s^exponent solves |grad u| g(curvature) = f. With the exponent 1, u is linear along
// each ray from the centre, and the backward difference adds little to the error.
Flags manufactured(const std::string& equation, const Shape& shape, double exponent, Of curvature,
                   const Law& g) {
  const Ellipsoid& body = body_for(shape);
  const inward::Array u = support::on_grid(shape, [&](auto x) { return 1 - std::pow(body.s(x), exponent); });
  const inward::Array f = support::on_grid(shape, [&](auto x) {
    return exponent * std::pow(body.s(x), exponent - 1) * body.slope(x) *
           g(curvature == Of::mean ? body.mean_curvature(x) : body.gauss_curvature(x));
  });
  return on_grid(shape) + Flags{{"equation", equation}, {"rhs", f}, {"boundary-values", u}, {"exact", u}};
}

double relative_error(const Flags& flags) { return support::solve(flags).number("errors/relative_l1"); }

Flags window(int width) { return {{"neighborhood", "window:width=" + std::to_string(width)}}; }

}  // namespace

TEST_CASE("affine-classic is within 4% of the arrival time on the test ellipse at 128 x 128") {
  const Shape shape = {128, 128};
  const auto time = [](auto x) {
    return 0.75 * std::cbrt(std::pow(0.45 * 0.25, 2)) * (1 - std::pow(ellipse.s(x), 4.0 / 3));
  };
  CHECK(relative_error(on_grid(shape) + Flags{{"equation", "affine-classic"},
                                              {"exact", support::on_grid(shape, time)}}) <= 0.04);
}

TEST_CASE("affine-classic gives the arrival time on an ellipsoid") {
  const Shape shape = {20, 20, 20};
  const inward::Array time = support::on_grid(shape, [](auto x) {
    return 2 * std::sqrt(0.45 * 0.35 * 0.28) / 3 * (1 - std::pow(ellipsoid.s(x), 1.5));
  });
  CHECK(relative_error(on_grid(shape) +
                       Flags{{"equation", "affine-classic"}, {"exact", time}, {"boundary-values", time}}) <=
        0.16);
}

TEST_CASE("the curvature schemes come near a manufactured solution in 2-D") {
  for (const char* stencil : {"wide", "ring"}) {
    for (const Shape& shape : {Shape{48, 48}, Shape{56, 40}}) {
      INFO(std::string(stencil), " on ", shape[0], "x", shape[1]);
      const auto error = [&](const char* equation, const Law& g) {
        return relative_error(manufactured(equation, shape, 1, Of::mean, g) + Flags{{"stencil", stencil}});
      };
      CHECK(error("curvature-classic", power(1)) < 0.14);
      CHECK(error("curvature-classic:power=0.7", power(0.7)) < 0.09);
      CHECK(error("curvature-function-classic", logarithmic) < 0.035);
    }
  }
}

TEST_CASE("the curvature schemes come near a manufactured solution in 3-D") {
  for (const char* stencil : {"wide", "ring"}) {
    INFO(std::string(stencil));
    const auto error = [&](const char* equation, Of curvature, const Law& g) {
      return relative_error(manufactured(equation, {20, 18, 16}, 1, curvature, g) + window(5) +
                            Flags{{"stencil", stencil}});
    };
    CHECK(error("curvature-classic", Of::mean, power(1)) < 0.045);
    CHECK(error("curvature-classic:power=0.5", Of::mean, power(0.5)) < 0.035);
    CHECK(error("curvature-function-classic", Of::mean, logarithmic) < 0.05);
    CHECK(error("gauss-classic", Of::gauss, power(0.5)) < 0.06);
    CHECK(error("gauss-classic:power=0.4", Of::gauss, power(0.4)) < 0.06);
  }
}

TEST_CASE("the error of curvature-classic falls as the stencil widens and the grid is refined") {
  const auto error = [](std::size_t side, int width) {
    return relative_error(manufactured("curvature-classic", {side, side}, 2, Of::mean, power(1)) +
                          window(width));
  };
  const double coarse = error(16, 3), middle = error(36, 5), fine = error(64, 7);
  CHECK(middle < coarse);
  CHECK(fine < middle);
}

TEST_CASE("eikonal-classic comes near a manufactured solution on grids and clouds") {
  for (const char* stencil : {"wide", "ring"}) {
    CHECK(relative_error(manufactured("eikonal-classic", {64, 48}, 1, Of::mean, power(0)) +
                         Flags{{"stencil", stencil}}) < 0.028);
    CHECK(relative_error(manufactured("eikonal-classic", {24, 20, 28}, 1, Of::mean, power(0)) + window(3) +
                         Flags{{"stencil", stencil}}) < 0.05);
  }
  for (const Ellipsoid& body : {ellipse, ellipsoid}) {
    const inward::Array points = support::uniform_cloud(16000, body.half_axes.size(), 1);
    const inward::Array u = support::on_cloud(points, [&](auto x) { return 1 - body.s(x); });
    const inward::Array f = support::on_cloud(points, [&](auto x) { return body.slope(x); });
    CHECK(relative_error({{"equation", "eikonal-classic"},
                          {"points", points},
                          {"domain", u},
                          {"rhs", f},
                          {"boundary-values", u},
                          {"exact", u}}) < (body.half_axes.size() == 2 ? 0.09 : 0.5));
  }
}

TEST_CASE("a g that is a power gives the solution of curvature-classic") {
  const Flags grid = on_grid({24, 24}) + Flags{{"tolerance", 1e-9}};
  for (const auto& [g, exponent] : {std::pair{"s", "1"}, {"s^0.6", "0.6"}}) {
    const auto by_table =
        support::solve(grid + Flags{{"equation", std::string("curvature-function-classic:g=") + g}});
    const auto by_power =
        support::solve(grid + Flags{{"equation", std::string("curvature-classic:power=") + exponent}});
    CHECK(support::max_difference(by_table.u, by_power.u) < 1e-6 * by_power.number("u/max"));
  }
}

TEST_CASE("the two solvers agree on each of the paper's local schemes") {
  const std::pair<const char*, Shape> cases[] = {{"eikonal-classic", {20, 18}},
                                                 {"affine-classic", {20, 18}},
                                                 {"curvature-classic", {20, 18}},
                                                 {"curvature-classic:power=0.7", {16, 14}},
                                                 {"curvature-function-classic", {20, 18}},
                                                 {"affine-classic", {8, 8, 6}},
                                                 {"curvature-classic", {8, 8, 6}},
                                                 {"gauss-classic:power=0.4", {8, 6, 6}}};
  for (const auto& [equation, shape] : cases) {
    const std::string title = equation + (" in " + std::to_string(shape.size())) + "-D";
    INFO(title);
    const Flags flags = on_grid(shape) + window(5) + Flags{{"equation", equation}};
    const auto ordered = support::solve(flags), jacobi = support::solve(flags + Flags{{"solver", "jacobi"}});
    CHECK(support::max_difference(ordered.u, jacobi.u) <= 2e-6 * jacobi.number("u/max"));
  }
}

TEST_CASE("what the paper's schemes cannot do is refused") {
  const Flags square = {{"grid", "12x12"}}, cube = {{"grid", "6x6x6"}};
  CHECK_SAYS(
      support::refusal(square + window(3) + Flags{{"equation", "curvature-classic"}, {"stencil", "ring"}}),
      "window:width=7");
  CHECK_SAYS(support::refusal(square + Flags{{"equation", "curvature-classic:power=0"}}), "eikonal-classic");
  CHECK_SAYS(support::refusal(square + Flags{{"equation", "curvature-function-classic:g=max(s,s^2/4)"}}),
             "s = 4.016");
  CHECK_SAYS(support::refusal(cube + Flags{{"equation", "gauss-classic:power=1"}}), "0.5");
}

TEST_CASE("tukey-classic on grids is no more than 15% above the paper's errors") {
  const auto square = [](auto x) { return 2 * std::min(x[0], 1 - x[0]) * std::min(x[1], 1 - x[1]); };
  const auto radius = [](auto x) { return std::min(0.4, std::hypot(x[0] - 0.5, x[1] - 0.5)); };
  const auto disc = [&](auto x) {
    const double r = radius(x);
    return 0.4 * 0.4 * std::acos(r / 0.4) - r * std::sqrt(0.4 * 0.4 - r * r);
  };
  // The paper prints the circle's first error as 6.45e-2; its authors' code gives 6.48e-3.
  for (const auto& [side, on_square, on_disc] :
       {std::tuple{32UL, 7.66e-3, 6.45e-3}, {64, 6.94e-3, 2.13e-3}, {96, 6.29e-3, 1.48e-3}}) {
    const Shape shape = {side, side};
    const auto error = [&](const support::Function& density, const support::Function& depth) {
      return support::solve({{"equation", "tukey-classic"},
                             {"box", "0:1"},
                             {"stencil", "ring:count=" + std::to_string(shape[0] / 2)},
                             {"density", support::on_grid(shape, density)},
                             {"exact", support::on_grid(shape, depth)}})
          .number("errors/l1");
    };
    CHECK(error([](auto) { return 1.0; }, square) <= 1.15 * on_square);
    CHECK(error([&](auto x) { return radius(x) < 0.4 ? 1.0 : 0.0; }, disc) <= 1.15 * on_disc);
  }
}
