// The tile solver against the paper's Algorithm 1, on grids of several tiles with ragged ends.
#include <doctest/doctest.h>

#include <cmath>

#include "run_support.hpp"

using support::Flags;

namespace {

const Flags eikonal{{"equation", "eikonal"}}, travel{{"quasiconcave", "off"}, {"edges", "open"}};

// One step of Algorithm 1 from the tiles' solution must leave it where it is, and for a strict scheme without
// the test there is only one such u. With the test it must also be the least, as the march's is.
void check_solution(const Flags& flags) {
  const support::Run tiles = support::solve(eikonal + flags + Flags{{"tolerance", 1e-9}});
  CHECK(tiles.text("stages/0/solver") == "tiles");
  inward::Array start{tiles.shape, tiles.u};
  for (double& value : start.values) value = std::isfinite(value) ? value : 0;
  const support::Run jacobi =
                         support::solve(eikonal + flags +
                                        Flags{{"solver", "jacobi"}, {"initial", start}, {"max-sweeps", 1}}),
                     march = support::solve(eikonal + flags + Flags{{"solver", "march"}});
  CHECK(support::max_difference(tiles.u, jacobi.u) <= 1e-7 * tiles.number("u/max"));
  CHECK(support::max_difference(tiles.u, march.u) <= 1e-6 * tiles.number("u/max"));
}

// From e^-2 to e^2, and independent from node to node.
inward::Array rough(const std::vector<std::size_t>& shape) {
  inward::Array f = support::on_grid(shape, [](auto) { return 0.0; });
  f.values = support::uniform_cloud(f.values.size(), 1, 3).values;
  for (double& value : f.values) value = std::exp(4 * value - 2);
  return f;
}

}  // namespace

TEST_CASE("tiles give Algorithm 1's solution in the plane") {
  const Flags source = travel + Flags{{"domain", "(x-0.3)^2+(y-0.6)^2-0.0004"}};
  const std::vector<Flags> problems = {
      {},
      {{"domain", "0.2-(x-0.5)^2-2*(y-0.5)^2"}, {"rhs", "1+x*y"}, {"boundary-values", "0.3*sin(5*x)"}},
      {{"domain", "sin(7*x)*sin(9*y)+0.6"}},
      {{"domain", "sin(7*x)*sin(9*y)+0.6"}, {"stencil", "wide"}, {"neighborhood", "window:width=5"}},
      source + Flags{{"rhs", rough({70, 67})}},
      source + Flags{{"rhs", rough({70, 67})}, {"box", "0:1,0:5"}, {"domain", "(x-0.3)^2+(y-0.6)^2-0.01"}},
      source +
          Flags{{"rhs", "abs(sin(20*sqrt((x-0.3)^2+(y-0.6)^2)+atan2(x-0.3,y-0.6)/2+1)) < 0.2 ? inf : 1"}},
      source + Flags{{"rhs", "abs(x-y) < 0.008 && x < 0.8 ? inf : 1+y"}},
      source + Flags{{"rhs", "abs(x-y) < 0.008 ? 50 : 1"}, {"connect", "corners"}},
      source + Flags{{"rhs", "abs(x-y) < 0.008 ? 50 : 1"},
                     {"stencil", "wide"},
                     {"neighborhood", "window:width=7"}}};
  for (std::size_t problem = 0; problem < problems.size(); ++problem) {
    CAPTURE(problem);
    check_solution(Flags{{"grid", "70x67"}} + problems[problem]);
  }
}

TEST_CASE("tiles give Algorithm 1's solution in space") {
  const Flags source = travel + Flags{{"domain", "(x-0.3)^2+(y-0.6)^2+(z-0.2)^2-0.01"}};
  const std::vector<Flags> problems = {{{"domain", "0.24-(x-0.5)^2-(y-0.5)^2-(z-0.5)^2"}},
                                       {{"box", "0:1,0:0.6,0:1.7"}, {"rhs", "1.2+sin(9*x*y+4*z)"}},
                                       source + Flags{{"rhs", rough({18, 17, 19})}},
                                       source + Flags{{"rhs", "abs(x+z-1) < 0.04 && y > 0.2 ? inf : 1"}}};
  for (std::size_t problem = 0; problem < problems.size(); ++problem) {
    CAPTURE(problem);
    check_solution(Flags{{"grid", "18x17x19"}} + problems[problem]);
  }
}

TEST_CASE("tiles need no sweep on a convex shape, and leave what the test raises to sweeps") {
  const Flags grid = eikonal + Flags{{"grid", "80x80"}};
  CHECK_FALSE(support::solve(grid + Flags{{"domain", "0.2-(x-0.5)^2-2*(y-0.5)^2"}}).has("stages/1"));
  const support::Run dented =
      support::solve(grid + Flags{{"domain", "(x-0.5)^2+(y-0.5)^2-0.01"}, {"stencil", "wide"}});
  CHECK(dented.text("stages/1/solver") == "sweep");
}

TEST_CASE("tiles say why they cannot take a problem") {
  const Flags tiles = eikonal + Flags{{"grid", "12x12"}, {"solver", "tiles"}};
  CHECK_SAYS(support::refusal(tiles + Flags{{"equation", "eikonal-classic"}}), "tile form");
  CHECK_SAYS(support::refusal(tiles + Flags{{"neighborhood", "window:width=5"}, {"stencil", "sectors"}}),
             "tile form");
  CHECK_SAYS(support::refusal(tiles + Flags{{"rhs", "x > 0.5"}}), "f > 0");
  CHECK_SAYS(support::refusal(tiles + Flags{{"initial", 1}}), "--initial");
}

TEST_CASE("tiles give the same bits on any number of threads") {
  for (const std::vector<std::size_t>& shape : {std::vector<std::size_t>{300, 280}, {50, 40, 60}}) {
    const Flags flags = eikonal + Flags{{"quasiconcave", "off"}, {"rhs", rough(shape)}};
    const support::Run one = support::solve(flags), several = support::solve(flags + Flags{{"threads", 3}});
    CHECK(one.u == several.u);
    CHECK(one.number("sweeps") == several.number("sweeps"));
  }
}
