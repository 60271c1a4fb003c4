// Walls and slow layers that are one cell thick, at any slope and with every stencil.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "run_support.hpp"

using support::Flags;

namespace {

const std::vector<Flags> schemes = {
    {{"equation", "eikonal"}},
    {{"equation", "eikonal"}, {"solver", "march"}},
    {{"equation", "eikonal"}, {"stencil", "sectors"}, {"neighborhood", "window:width=5"}},
    {{"equation", "eikonal"}, {"stencil", "wide"}, {"neighborhood", "window:width=5"}},
    {{"equation", "eikonal"}, {"stencil", "ring"}},
    {{"equation", "eikonal-classic"}, {"neighborhood", "window:width=5"}}};

// u at the far corner of a grid of unit cells, from a source at the first node. Node i is at i + 1/2.
double far_corner(const Flags& scheme, const char* grid, const std::string& layer, const std::string& f) {
  const Flags problem{{"quasiconcave", "off"},
                      {"edges", "open"},
                      {"grid", grid},
                      {"spacing", 1},
                      {"domain", std::ranges::count(std::string(grid), 'x') == 2 ? "x+y+z > 2" : "x+y > 1.5"},
                      {"rhs", layer + " ? " + f + " : 1"}};
  return support::solve(problem + scheme).u.back();
}

}  // namespace

TEST_CASE("a wall that separates the nodes joined by faces seals, unless corners connect") {
  for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
    CAPTURE(scheme);
    CHECK(far_corner(schemes[scheme], "12x12", "x+y == 12", "inf") == HUGE_VAL);
    for (const std::string wall : {"x+y == 8", "y+z == 8", "x+y+z == 11.5"}) {
      CAPTURE(wall);
      CHECK(far_corner(schemes[scheme], "8x8x8", wall, "inf") == HUGE_VAL);
      CHECK(far_corner(schemes[scheme] + Flags{{"connect", "corners"}}, "8x8x8", wall, "inf") < 16);
    }
  }
}

TEST_CASE("with corners connected, a front follows a skeleton of one pixel") {
  const Flags skeleton{{"equation", "eikonal"}, {"connect", "corners"}};
  // The boundary is halfway to the second node.
  CHECK(far_corner(skeleton, "12x12", "x != y", "inf") ==
        doctest::Approx(10.75 * std::sqrt(2)).epsilon(0.03));
}

TEST_CASE("a thin slow layer costs its thickness times its f, at any slope") {
  for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
    CAPTURE(scheme);
    // An arm cannot follow a slope between those of the stencil, and its ends are whole cells.
    const auto check = [&](const char* grid, const std::string& layer, double thickness) {
      CAPTURE(layer);
      const double cost = far_corner(schemes[scheme], grid, layer, "1e6") / 1e6;
      CHECK(cost > 0.9 * thickness);
      CHECK(cost < 1.25 * thickness);
      CHECK(far_corner(schemes[scheme], grid, layer, "1e30") / 1e30 == doctest::Approx(cost).epsilon(1e-4));
    };
    check("16x16", "x == 7.5", 1);
    check("16x16", "x+y == 16", std::sqrt(0.5));
    check("8x8x8", "z == 3.5", 1);
    check("8x8x8", "x+y == 8", std::sqrt(0.5));
    check("8x8x8", "x+y+z == 11.5", std::sqrt(1 / 3.0));
  }
}

TEST_CASE("the time across a slow layer does not fall as f rises anywhere") {
  const Flags problem{{"equation", "eikonal"}, {"quasiconcave", "off"}, {"tolerance", 1e-12}};
  inward::Array f = support::uniform_cloud(400, 1, 5);
  f.shape = {20, 20};
  for (double& value : f.values) value = std::exp(5 * value);
  const support::Run before = support::solve(problem + Flags{{"rhs", f}});
  const inward::Array factors = support::uniform_cloud(400, 1, 6);
  for (std::size_t i = 0; i < f.values.size(); ++i) f.values[i] *= std::max(1.0, 3 * factors.values[i] - 1);
  const support::Run after = support::solve(problem + Flags{{"rhs", f}});
  for (std::size_t i = 0; i < f.values.size(); ++i) REQUIRE(after.u[i] >= before.u[i] * (1 - 1e-9));
}
