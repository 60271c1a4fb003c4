// The eikonal equation without the subdifferential test, against distances in closed form. The schemes are of
// first order, so each bound is a small multiple of the spacing h, with the error of direction for the
// paper's.
#include "host/problems.hpp"

namespace {

constexpr std::size_t n = 64;
constexpr double h = 1.0 / n;

Flags open_grid(const std::string& equation) {
  return {{"equation", equation}, {"quasiconcave", "off"}, {"edges", "open"}, {"grid", "64x64"}};
}

Array sources_at(const std::vector<std::size_t>& nodes, const Shape& shape = {n, n}) {
  Array domain = support::on_grid(shape, [](Position) { return 1; });
  for (const std::size_t node : nodes) domain.values[node] = 0;
  return domain;
}

// The shortest way from a to b that stays out of the disc of this radius about the origin.
double round_disc(double ax, double ay, double bx, double by, double radius) {
  const double a = std::hypot(ax, ay), b = std::hypot(bx, by);
  const double arc = std::abs(std::atan2(ax * by - ay * bx, ax * bx + ay * by)) - std::acos(radius / a) -
                     std::acos(radius / b);
  if (arc <= 0) return std::hypot(ax - bx, ay - by);
  return std::sqrt(a * a - radius * radius) + radius * arc + std::sqrt(b * b - radius * radius);
}

}  // namespace

TEST_CASE("the distance from point sources is that to the nearest") {
  const Array exact = support::on_grid({n, n}, [](Position at) {
    return std::min(std::hypot(at[0] - 10.5 * h, at[1] - 20.5 * h),
                    std::hypot(at[0] - 50.5 * h, at[1] - 63.5 * h));
  });
  for (const std::string equation : {"eikonal", "eikonal-classic"}) {
    CAPTURE(equation);
    const auto run = solve(open_grid(equation) + Flags{{"domain", sources_at({10 * n + 20, 50 * n + 63})}});
    CHECK(run.warnings.empty());
    CHECK(max_difference(run.u, exact.values) < h);
  }
}

TEST_CASE("the distance from a point source in 3-D, with unequal spacings") {
  const Array exact = support::on_grid({16, 20, 24}, [](Position at) {
    return std::hypot(at[0] - 0.5 / 16, at[1] - 0.5 / 20, at[2] - 0.5 / 24);
  });
  const auto run =
      solve(open_grid("eikonal") + Flags{{"grid", "16x20x24"}, {"domain", sources_at({0}, {16, 20, 24})}});
  CHECK(max_difference(run.u, exact.values) < 1.0 / 16);
}

TEST_CASE("a front goes round a disc") {
  const Array exact = support::on_grid({n, n}, [](Position at) {
    const double x = at[0] - 0.5, y = at[1] - 0.5;
    return std::hypot(x, y) < 0.2 ? HUGE_VAL : round_disc(6.5 * h - 0.5, 25.5 * h - 0.5, x, y, 0.2);
  });
  const Flags problem{{"domain", sources_at({6 * n + 25})},
                      {"rhs", "(x-0.5)^2 + (y-0.5)^2 < 0.04 ? inf : 1"}};
  for (const std::string equation : {"eikonal", "eikonal-classic"}) {
    CAPTURE(equation);
    const auto run = solve(open_grid(equation) + problem + Flags{{"exact", exact}});
    // These are the errors of scikit-fmm's first-order distance on the same problem.
    CHECK(max_difference(run.u, exact.values) < 5.26 * h);
    CHECK(run.number("errors/l1") < 1.26 * h);
  }
}

TEST_CASE("no stencil steps over a wall that is one cell thick") {
  // The wall is the column 32 below y = 0.75, and the way behind it leads over its end.
  const Array exact = support::on_grid({n, n}, [](Position at) {
    const double x = at[0] - 32.5 * h, y = at[1] - 0.75, source_x = -16 * h, source_y = 8.5 * h - 0.75;
    if (x == 0 && y < 0) return HUGE_VAL;
    const bool hidden = x > 0 && source_y * x - source_x * y < 0;
    return hidden ? std::hypot(source_x, source_y) + std::hypot(x, y)
                  : std::hypot(x - source_x, y - source_y);
  });
  const Flags problem{{"domain", sources_at({16 * n + 8})},
                      {"rhs", "abs(64*x - 32.5) < 0.1 && y < 0.75 ? inf : 1"}};
  for (const std::string equation : {"eikonal", "eikonal-classic"}) {
    CAPTURE(equation);
    // The bound only pins today's error. A step over the wall would save tens of cells.
    CHECK(max_difference(solve(open_grid(equation) + problem).u, exact.values) < 3 * h);
    // A node's cuts then fill several words.
    const Flags wide{{"neighborhood", "window:width=13"}};
    CHECK(max_difference(solve(open_grid(equation) + problem + wide).u, exact.values) < 3 * h);
  }
}

TEST_CASE("a front bends by Snell's law") {
  // A plane wave with slowness 0.6 along y crosses from f = 1 into f = 2.
  const std::string wave = "0.6*y + (x < 0.5 ? 0.8*x : 0.4 + sqrt(3.64)*(x - 0.5))";
  const auto run = solve(open_grid("eikonal") + Flags{{"domain", "min(x, y) - 0.1"},
                                                      {"rhs", "x < 0.5 ? 1 : 2"},
                                                      {"boundary-values", wave},
                                                      {"exact", wave}});
  CHECK(run.number("errors/max") < h);
}

TEST_CASE("in a ring the whole front moves only without the test") {
  const std::string distance = "0.15 - abs(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3)";
  const Flags ring{{"equation", "eikonal"}, {"grid", "64x64"}, {"domain", distance}, {"exact", distance}};
  const auto off = solve(ring + Flags{{"quasiconcave", "off"}});
  CHECK(off.warnings.empty());
  CHECK(off.number("errors/max") < h);
  CHECK(solve(ring).warned("only the convex parts of the front move; give --quasiconcave off"));
}

TEST_CASE("a front on a cloud goes round a disc") {
  const Array points = support::uniform_cloud(3000, 2, 4);
  const Array exact = support::on_cloud(points, [](Position at) {
    const double x = at[0] - 0.5, y = at[1] - 0.5;
    return std::hypot(x, y) < 0.2 ? HUGE_VAL : round_disc(-0.4, 0, x, y, 0.2);
  });
  const auto run = solve({{"equation", "eikonal"},
                          {"quasiconcave", "off"},
                          {"points", points},
                          {"domain", "(x-0.1)^2 + (y-0.5)^2 - 0.08^2"},
                          {"boundary-values", exact},
                          {"rhs", "(x-0.5)^2 + (y-0.5)^2 < 0.04 ? inf : 1"}});
  CHECK(max_difference(run.u, exact.values) < 0.056);  // the radius that holds 30 points
}
