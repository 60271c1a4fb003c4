#include <doctest/doctest.h>

#include "run_support.hpp"

using namespace support;

namespace {

Flags formula(const std::string& text) {
  return {{"equation", "expression:formula=" + text}, {"grid", "24x24"}, {"tolerance", 1e-9}};
}

}  // namespace

TEST_CASE("a formula gives what the compiled equation gives, with the same partners") {
  const Flags partners = {{"neighborhood", "window:width=5"}, {"stencil", "wide"}};
  const std::pair<std::string, std::string> pairs[] = {{"slope-f", "eikonal-classic"},
                                                       {"slope-integral", "tukey-classic"},
                                                       {"slope^(2/3)*pos(bend)^(1/3)-f", "affine-classic"}};
  for (const auto& [text, name] : pairs) {
    // An array of boundary values that is not constant keeps the boundary at the nodes for both.
    const Flags flags = formula(text) + partners +
                        Flags{{"integral", "projection"},
                              {"boundary-values", on_grid({24, 24}, [](auto x) { return 0.01 * x[0]; })}};
    const double difference = max_difference(solve(flags).u, solve(flags + Flags{{"equation", name}}).u);
    const std::string equation = name;
    CAPTURE(equation);
    CHECK(difference < 1e-6);
  }
}

TEST_CASE("a formula reads the direction, the position and its coefficients") {
  // A front from each side of the box is a plane, which the scheme moves exactly.
  const Flags planes = {{"stencil", "directions"}, {"exact", "min(x/1.5,(1-x)/0.5,y,1-y)"}};
  // The bound only pins today's error.
  CHECK(solve(formula("slope*(1+a*px)-f,a=0.5") + planes).number("errors/l1") < 1e-4);
  const Run by_position = solve(formula("slope*(1+x)-y")), by_fields = solve(formula("slope*b-c,b=1+x,c=y"));
  CHECK(by_position.u == by_fields.u);
}

TEST_CASE("a formula gives the same bits on two threads") {
  const Flags flags = formula("slope^2+u-f") + Flags{{"grid", "64x64"}, {"tolerance", 1e-6}};
  CHECK(solve(flags).u == solve(flags + Flags{{"threads", 2}}).u);
}

TEST_CASE("a solve warns of a formula whose sides are swapped, and of no sound one") {
  const Flags small = {{"grid", "6x6"}};
  CHECK(solve(formula("f-slope") + small).warned("is not monotone"));
  CHECK(solve(formula("slope+t-f") + small).warnings.empty());
}

TEST_CASE("a formula that is no F_h is refused with the cause") {
  CHECK_SAYS(refusal(formula("slope=f")), "the left side minus the right");
  CHECK_SAYS(refusal(formula("slope**2-f")), "write ^");
  CHECK_SAYS(refusal(formula("grad-f")), "The variables are u, slope");
  CHECK_SAYS(refusal(formula("slope-z")), "x, y, px, py");
  CHECK_SAYS(refusal(formula("x-f")), "does not depend on u");
  CHECK_SAYS(refusal(formula("slope-0,5")), "comma");
}
