// The ordered solver against the paper's, where its short cuts are most likely to go wrong.
#include <doctest/doctest.h>

#include "run_support.hpp"
#include "solver/shapes.hpp"

using support::Flags;

namespace {

// Each of the two may be off by the default tolerance.
void check_agreement(const Flags& flags, const std::string& solver = "march") {
  const support::Run ordered = support::solve(flags + Flags{{"solver", solver}}),
                     jacobi = support::solve(flags + Flags{{"solver", "jacobi"}});
  CHECK(ordered.text("stages/0/solver") == solver);
  const double range = jacobi.number("u/max") - std::min(0.0, jacobi.number("u/min"));
  CHECK(support::max_difference(ordered.u, jacobi.u) <= 2e-6 * range);
}

const std::vector<Flags> first_order = {{{"equation", "eikonal"}},
                                        {{"equation", "eikonal"}, {"stencil", "directions:count=24"}},
                                        {{"equation", "eikonal"}, {"stencil", "ring:count=10"}},
                                        {{"equation", "eikonal-classic"}, {"neighborhood", "window:width=5"}},
                                        {{"equation", "eikonal-classic"}, {"stencil", "ring:count=20"}}};

const std::string two_balls = "max(0.05-(x-0.35)^2-(y-0.35)^2, 0.05-(x-0.65)^2-(y-0.62)^2)";

}  // namespace

TEST_CASE("marching gives the least solution") {
  const std::vector<Flags> problems = {{{"domain", two_balls}},
                                       {{"domain", "(x-0.4)^2+(y-0.5)^2-0.01"}},
                                       {{"rhs", "(x-0.5)^2+(y-0.4)^2 > 0.04"}},
                                       {{"rhs", "x > 0.5 ? 50 : 1+sin(20*y)^2"}},
                                       {{"boundary-values", "3*sin(9*x)*y-1"}, {"domain", two_balls}}};
  for (std::size_t scheme = 0; scheme < first_order.size(); ++scheme) {
    for (std::size_t problem = 0; problem < problems.size(); ++problem) {
      CAPTURE(scheme);
      CAPTURE(problem);
      check_agreement(Flags{{"grid", "18x15"}} + first_order[scheme] + problems[problem]);
    }
  }
}

TEST_CASE("the roots of cones are those of F_h, in 3-D and at unequal spacings") {
  const Flags block{{"equation", "eikonal"}, {"grid", "9x8x10"}, {"box", "0:1,0:0.6,0:1.7"}};
  check_agreement(block + Flags{{"rhs", "1.2+sin(9*x*y+4*z)"}});
  check_agreement(block + Flags{{"neighborhood", "knn:k=10"}, {"boundary-values", "0.4*x-0.3*z"}});
}

TEST_CASE("marching gives the least solution on clouds whose edge is unknown") {
  for (const std::size_t dimension : {2, 3, 5, 8}) {
    CAPTURE(dimension);
    const Flags cloud{{"points", support::uniform_cloud(150, dimension, dimension)},
                      {"domain", "0.35-abs(x-0.5)"}};
    check_agreement(cloud + Flags{{"equation", "eikonal-classic"}, {"stencil", "wide:margin=0.6"}});
    check_agreement(cloud + Flags{{"equation", "eikonal"},
                                  {"neighborhood", "knn:k=16"},
                                  {"stencil", dimension > 3 ? "directions:count=40" : "sectors"}});
  }
}

TEST_CASE("the least solution is found where the density vanishes") {
  const Flags donut{{"grid", "16x16"}, {"density", "abs(sqrt((x-0.5)^2+(y-0.5)^2)-0.2) < 0.08"}};
  check_agreement(donut + Flags{{"equation", "tukey-classic"}});
  check_agreement(donut + Flags{{"equation", "tukey"}, {"stencil", "directions:count=16"}}, "sweep");
}

TEST_CASE("the solvers agree around obstacles") {
  const Flags maze{{"grid", "16x16"},
                   {"quasiconcave", "off"},
                   {"rhs", "abs(x-0.5)<0.05 && y<0.7 ? inf : 1+x"},
                   {"edges", "open"},
                   {"domain", "(x-0.2)^2+(y-0.2)^2-0.01"}};
  for (const std::size_t scheme : {0, 3, 4}) {
    CAPTURE(scheme);
    check_agreement(maze + first_order[scheme]);
  }
  // This ring has no direction along y.
  check_agreement(maze + first_order[2], "sweep");
}

TEST_CASE("a coarse start and a window of batches give the same solution") {
  for (const char* equation : {"curvature", "affine", "curvature-function"}) {
    CAPTURE(equation);
    check_agreement({{"equation", equation}, {"grid", "36x30"}, {"domain", two_balls}, {"rhs", "1+x"}},
                    "sweep");
  }
  check_agreement(
      {{"equation", "gauss"}, {"grid", "9x10x8"}, {"domain", "1-" + shapes::ellipsoid(0.5, 0.4, 0.45, 0.3)}},
      "sweep");
}

TEST_CASE("policy iteration gives the least solution, as sweeps from below do") {
  const std::string dents = "sin(7*x)*sin(9*y)+0.6",
                    hook = "0.07-abs(sqrt((x-0.5)^2+(y-0.5)^2)-0.35)-(x>0.7)";
  const std::vector<Flags> schemes = {
      {{"equation", "affine-classic"}},
      {{"equation", "curvature-classic"}},
      {{"equation", "curvature-function-classic"}, {"stencil", "ring:count=20"}}};
  const std::vector<Flags> problems = {{{"domain", dents}},
                                       {{"domain", hook}, {"rhs", "1+3*y"}},
                                       {{"rhs", two_balls + ">0"}},
                                       {{"rhs", "(x-0.5)^2+(y-0.4)^2 > 0.01"}},
                                       {{"domain", two_balls}, {"boundary-values", "0.05*sin(9*x)-1"}}};
  for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme) {
    for (std::size_t problem = 0; problem < problems.size(); ++problem) {
      CAPTURE(scheme);
      CAPTURE(problem);
      const Flags flags = Flags{{"grid", "28x25"}} + schemes[scheme] + problems[problem];
      // With the power 1, a root copies its samples where f = 0.
      if (scheme == 1 && (problem == 2 || problem == 3)) {
        CHECK_SAYS(support::refusal(flags + Flags{{"solver", "policy"}}), "f = 0");
        continue;
      }
      // Asked for by name, it has no fallback.
      const support::Run policies = support::solve(flags + Flags{{"solver", "policy"}});
      const double floor = std::min(0.0, policies.number("u/min"));
      const support::Run sweeps = support::solve(flags + Flags{{"initial", floor}, {"tolerance", 1e-9}});
      CHECK(support::max_difference(policies.u, sweeps.u) <= 1e-6 * (sweeps.number("u/max") - floor));
    }
  }
}

TEST_CASE("policy iteration takes over from slow sweeps along a cliff") {
  const Flags hook{{"equation", "affine"},
                   {"grid", "64x64"},
                   {"domain", "max(0.04-abs(sqrt((x-0.5)^2+(y-0.5)^2)-0.4), 0.06-(x-0.5)^2-(y-0.3)^2)"}};
  const support::Run policies = support::solve(hook),
                     sweeps = support::solve(hook + Flags{{"initial", 0}, {"tolerance", 1e-8}});
  REQUIRE(policies.text("stages/1/solver") == "policy");
  REQUIRE(policies.number("stages/1/converged") == 1);
  CHECK(support::max_difference(policies.u, sweeps.u) <= 1e-6 * sweeps.number("u/max"));
}

TEST_CASE("policy iteration does not run away on a silhouette with thin legs") {
  const support::Run run = support::solve({{"equation", "curvature-classic"},
                                           {"domain", INWARD_DATA "/horse.png"},
                                           {"solver", "policy"},
                                           {"max-sweeps", 600}});
  // Its convex hull, which is within the picture, would vanish at its area over 2 pi.
  CHECK(run.number("u/max") < run.number("domain/nodes") / (2 * M_PI));
}

TEST_CASE("policy iteration settles with the logarithmic g and a rough f") {
  for (const char* phase : {"0", "1", "2"}) {
    const Flags rough{{"equation", "curvature-function"},
                      {"grid", "40x40"},
                      {"domain", "sin(7*x)*sin(9*y)+0.4"},
                      {"rhs", fmt::format("exp(3*sin(917*x*y+{})*cos(731*x))", phase)},
                      {"max-sweeps", 1000}};
    const support::Run run = support::solve(rough),
                       tight = support::solve(rough + Flags{{"tolerance", 1e-8}});
    CHECK_FALSE(run.warned("did not settle"));
    CHECK(support::max_difference(run.u, tight.u) <= 1e-6 * tight.number("u/max"));
  }
}

TEST_CASE("the sweeps of the paper's curvature schemes do not grow with the number of nodes") {
  const auto sweeps = [](const char* grid) {
    return support::solve({{"equation", "curvature-classic"},
                           {"grid", grid},
                           {"domain", "1-" + shapes::ellipse(0.45, 0.25, 0.5)}})
        .number("sweeps");
  };
  CHECK(sweeps("96x96") <= 2 * sweeps("48x48"));
}

TEST_CASE("where f is 0 around a shape, the affine flow takes about as many sweeps as on the shape alone") {
  const Flags flags{{"equation", "affine-classic"}, {"grid", "64x64"}};
  const std::string inside = shapes::ellipse(0.45, 0.25, 0.5) + "<1";
  const support::Run alone = support::solve(flags + Flags{{"domain", inside}}),
                     around = support::solve(flags + Flags{{"rhs", inside}});
  CHECK(support::max_difference(alone.u, around.u) <= 2e-6 * alone.number("u/max"));
  CHECK(around.number("sweeps") <= 2 * alone.number("sweeps"));
}

TEST_CASE("the result does not depend on the number of threads") {
  const std::vector<Flags> problems = {
      {{"equation", "eikonal"}, {"grid", "200x180"}, {"domain", two_balls}},
      {{"equation", "tukey-classic"}, {"grid", "90x90"}},
      {{"equation", "affine"}, {"grid", "64x64"}},
      {{"equation", "affine-classic"}, {"grid", "48x48"}, {"domain", two_balls}},
      {{"equation", "eikonal-classic"},
       {"points", support::uniform_cloud(6000, 3, 1)},
       {"domain", "0.42-max(abs(x-0.5), abs(y-0.5), abs(z-0.5))"}}};
  for (const Flags& flags : problems) {
    const support::Run one = support::solve(flags), several = support::solve(flags + Flags{{"threads", 3}});
    CHECK(one.u == several.u);
    CHECK(one.number("residual") == several.number("residual"));
    CHECK(one.number("sweeps") == several.number("sweeps"));
  }
}

TEST_CASE("values do not circle on a plateau") {
  const Flags dented{{"equation", "affine-classic"},
                     {"grid", "30x30"},
                     {"domain", "sin(7*x)*sin(9*y)+0.6"},
                     {"max-sweeps", 3000}};
  const support::Run least = support::solve(dented);
  for (const Flags& start : {Flags{{"start", "coarse"}}, Flags{{"initial", "0.3+0.3*sin(91*x)*cos(73*y)"}}}) {
    const support::Run run = support::solve(dented + start);
    for (std::size_t node = 0; node < run.u.size(); ++node) REQUIRE(run.u[node] >= least.u[node] - 1e-6);
  }
}

TEST_CASE("the error of a slow iteration is within the tolerance") {
  const Flags slow{{"equation", "curvature-classic"}, {"grid", "40x40"}, {"neighborhood", "window:width=5"}};
  const support::Run tight = support::solve(slow + Flags{{"tolerance", 1e-10}});
  for (const double tolerance : {1e-2, 1e-4}) {
    const support::Run loose = support::solve(slow + Flags{{"tolerance", tolerance}});
    CHECK(support::max_difference(loose.u, tight.u) <= tolerance * tight.number("u/max"));
  }
}

TEST_CASE("sweeps that stall beside a cliff say so") {
  const Flags flow{{"equation", "curvature-function-classic"}, {"grid", "24x24"}};
  const Flags by_sweeps{{"initial", 0}, {"tolerance", 1e-3}};
  for (const char* rhs : {"1", "(x-0.5)^2+(y-0.5)^2 < 0.04 ? 0.05 : 1"}) {
    const Flags bitten = flow + Flags{{"domain", "(x-0.9)^2+(y-0.5)^2-0.16"}, {"rhs", rhs}};
    const support::Run solution = support::solve(bitten), stalled = support::solve(bitten + by_sweeps);
    CHECK(support::max_difference(solution.u, stalled.u) > 1e-3 * solution.number("u/max"));
    CHECK(stalled.warned("too low"));
  }
  CHECK_FALSE(support::solve(flow + by_sweeps).warned("too low"));
}
