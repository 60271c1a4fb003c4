// Every combination of the plugins that ship, against an exact solution on a turned ellipse or ellipsoid: it
// is accurate, or warns, or is refused at once. To see each error:
//
//   build/tests/test_properties -tc='each combination*' --no-skip -s | grep MESSAGE
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "properties/combinations.hpp"

namespace {

using namespace properties;
using support::Flags;

// Relative, in L1. Where the default partners are worse than that on so few nodes, a little more than theirs.
constexpr double accurate = 0.1, beyond_default = 1.2;

// With X the coordinates along its axes, s^2 is the sum of X^2 / a^2. The formulas are for u = 1 - s^2.
struct Ellipsoid {
  std::vector<double> axes;

  std::string along(std::size_t i) const {
    return std::array{"(x*cos(0.4)+y*sin(0.4))", "(y*cos(0.4)-x*sin(0.4))", "z"}[i];
  }
  // Of X^2 / a^power.
  std::string sum(int power) const {
    std::string text = "(0";
    for (std::size_t i = 0; i < axes.size(); ++i)
      text += fmt::format("+{}^2/{}^{}", along(i), axes[i], power);
    return text + ")";
  }
  double volume_factor() const { return axes[0] * axes[1] * (axes.size() == 3 ? axes[2] : 1); }
  std::string u() const { return "1-" + sum(2); }
  std::string slope() const { return "(2*sqrt" + sum(4) + ")"; }
  // Minus the Laplacian, plus the second derivative along the gradient, over the slope.
  std::string kappa() const {
    double trace = 0;
    for (const double a : axes) trace += 2 / (a * a);
    return fmt::format("(({}-2*{}/{})/{})", trace, sum(6), sum(4), slope());
  }
  std::string gauss() const { return fmt::format("({}/({}*{})^2)", sum(2), volume_factor(), sum(4)); }
  // The mass of the least cap of a uniform density.
  std::string depth() const {
    return axes.size() == 2 ? fmt::format("{0}*(acos(sqrt{1})-sqrt({1}*(1-{1})))", volume_factor(), sum(2))
                            : fmt::format("{0}*pi*(1-sqrt{1})^2*(2+sqrt{1})/3", volume_factor(), sum(2));
  }
};

struct Posed {
  std::string spec;
  Flags flags;
};

// The problems for an equation. A new equation must be given one here.
std::vector<Posed> problems_for(const std::string& name, const Ellipsoid& e) {
  const auto with = [&](const std::string& parameters, const std::string& speed) {
    return Posed{name + parameters, {{"rhs", e.slope() + "*" + speed}, {"exact", e.u()}}};
  };
  // sqrt(nx^2 + ny^2 / 9 + nz^2), in the ellipsoid's axes and in x, y, z.
  const std::string norm = fmt::format("sqrt(1-8/9*{}^2/{}^4/{})", e.along(1), e.axes[1], e.sum(4));
  const auto norm_of = [](char v) { return fmt::format("sqrt(1-8/9*({0}y*cos(0.4)-{0}x*sin(0.4))^2)", v); };
  const std::string pde = name.substr(0, name.find("-classic"));
  if (pde == "eikonal" || pde == "riemannian") return {with("", "1")};
  if (pde == "expression") return {with("", "1"), with(":formula=slope*" + norm_of('p') + "-f", norm)};
  if (pde == "front") return {with(":speed=" + norm_of('n'), norm), with(":speed=kappa", e.kappa())};
  if (pde == "curvature") return {with("", e.kappa())};
  if (pde == "curvature-function") return {with(":g=sqrt(s)", "sqrt" + e.kappa())};
  if (pde == "affine") return {with("", e.axes.size() == 2 ? e.kappa() + "^(1/3)" : e.gauss() + "^(1/4)")};
  if (pde == "gauss") return {with("", "sqrt" + e.gauss())};
  if (pde == "tukey") return {{name, {{"exact", e.depth()}, {"density", e.u() + ">0"}}}};
  FAIL_CHECK("no exact solution is known for ", name);
  return {};
}

// Returns the error, or NaN if the combination is refused.
double require_honest(const std::string& title, const Flags& flags, double bound) {
  try {
    const support::Run run = support::solve(flags);
    const double error = run.number("errors/relative_l1");
    const bool warned = run.warned("may be off") || run.warned("subdifferential set is empty");
    if (doctest::getContextOptions()->success)
      MESSAGE(fmt::format("{:5.1f}% {} {}", 100 * error, warned ? "warns" : "     ", title));
    CHECK_MESSAGE((error <= bound || warned), title, " is off by ", error, " in silence");
    if (run.warned("may be off"))
      CHECK_MESSAGE(error > accurate / 10, title, " warns, and is off by only ", error);
    return error;
  } catch (const inward::Error& error) {
    const std::string message = error.what();
    const auto says = [&](const char* words) { return message.find(words) != std::string::npos; };
    // On a cloud, only a solve shows that some node has no direction.
    CHECK_MESSAGE(
        (is_refusal(error) || says("not allow --quasiconcave off") || says("gives them no direction")), title,
        ": ", message);
    return NAN;
  }
}

void require_honest_partners(const Posed& posed, const Flags& problem, bool on_grid, std::size_t dimension) {
  const Flags flags = problem + posed.flags + Flags{{"equation", posed.spec}};
  const double usual = require_honest(posed.spec, flags, 1),
               bound = std::max(accurate, beyond_default * usual);
  const std::string name = posed.spec.substr(0, posed.spec.find(':'));
  // The paper's backward difference is of first order, with a large constant. So is an arm that the boundary
  // cuts, which keeps f(x), and a cloud's arms are long.
  const bool rough = name.ends_with("-classic") || name == "expression";
  CHECK_MESSAGE(usual < (rough ? 0.4 : on_grid ? accurate : 0.15), posed.spec);
  // `analytic` stands for a density of its own, and `graph` needs a file.
  for (const std::string& integral :
       needs_integral(name) ? names("integral", on_grid, dimension) : std::vector<std::string>()) {
    if (integral != "analytic")
      require_honest(posed.spec + " " + integral, flags + Flags{{"integral", integral}}, bound);
  }
  for (const std::string test : {"on", "off"}) {
    const Flags with_test = flags + Flags{{"quasiconcave", test}};
    if (test == "off" && std::isnan(require_honest(posed.spec + " off", with_test, 1))) break;
    for (const std::string& stencil : names("stencil", on_grid, dimension)) {
      const Flags swapped = with_test + Flags{{"stencil", stencil}};
      const bool refused =
          std::isnan(require_honest(fmt::format("{} {} {}", posed.spec, stencil, test), swapped, bound));
      // In 3-D every neighborhood would take several minutes.
      if (refused || dimension == 3) continue;
      for (const std::string& near : names("neighborhood", on_grid, dimension)) {
        if (near == "graph") continue;
        require_honest(fmt::format("{} {} {} {}", posed.spec, near, stencil, test),
                       swapped + Flags{{"neighborhood", near}}, bound);
      }
    }
  }
}

void require_honest_matrix(const Flags& nodes, bool on_grid, const Ellipsoid& e) {
  const Flags problem = nodes + Flags{{"box", "-1:1"}, {"domain", e.u()}, {"tolerance", 1e-3}};
  for (const std::string& name : names("equation", on_grid, e.axes.size())) {
    for (const Posed& posed : problems_for(name, e))
      require_honest_partners(posed, problem, on_grid, e.axes.size());
  }
}

Flags cloud(std::size_t count, std::size_t dimension) {
  inward::Array points = support::uniform_cloud(count, dimension, 1);
  for (double& coordinate : points.values) coordinate = 2 * coordinate - 1;
  return {{"points", points}};
}

}  // namespace

TEST_CASE("each combination on a 2-D grid is accurate, warns or is refused") {
  require_honest_matrix({{"grid", "48x48"}}, true, {{0.95, 0.7}});
}

TEST_CASE("each combination on a 2-D cloud is accurate, warns or is refused" * doctest::skip()) {
  require_honest_matrix(cloud(3000, 2), false, {{0.9, 0.7}});
}

TEST_CASE("each combination of an equation and a stencil on a 3-D grid is accurate, warns or is refused" *
          doctest::skip()) {
  require_honest_matrix({{"grid", "24x24x24"}}, true, {{0.95, 0.8, 0.9}});
}

TEST_CASE("a ring's backward difference is as accurate in a wide neighborhood as on the 3x3 block") {
  const Ellipsoid disc{{0.9, 0.9}};
  const Flags flags{{"grid", "48x48"}, {"box", "-1:1"}, {"domain", disc.u()}, {"stencil", "ring"}};
  for (const Flags& equation : {Flags{{"equation", "eikonal-classic"}, {"exact", "0.9-sqrt(x^2+y^2)"}},
                                Flags{{"equation", "tukey-classic"}, {"exact", disc.depth()}}}) {
    const double usual = support::solve(flags + equation).number("errors/relative_l1");
    for (const char* near : {"window", "shell"})
      CHECK(support::solve(flags + equation + Flags{{"neighborhood", near}}).number("errors/relative_l1") <
            1.5 * usual);
  }
}

TEST_CASE("a formula that reads the direction gets the supporting plane, and without it a warning") {
  const char* u = "0.9-sqrt((x*cos(0.4)+y*sin(0.4))^2+25*(y*cos(0.4)-x*sin(0.4))^2)";
  const Flags flags{
      {"equation",
       "expression:formula=slope*sqrt((px*cos(0.4)+py*sin(0.4))^2+(py*cos(0.4)-px*sin(0.4))^2/25)-f"},
      {"grid", "128x128"},
      {"box", "-1:1"},
      {"domain", u},
      {"exact", u}};
  const support::Run usual = support::solve(flags);
  CHECK(usual.number("errors/relative_l1") < 0.01);
  CHECK(usual.warnings.empty());
  CHECK(support::solve(flags + Flags{{"stencil", "wide"}}).warned("F_h reads the direction p"));
}

TEST_CASE("too few directions get a warning") {
  CHECK(support::solve({{"equation", "eikonal"}, {"grid", "32x32"}, {"stencil", "ring:count=4"}})
            .warned("45 degrees"));
}

TEST_CASE("supporting planes warn just where their directions are too few for the level sets") {
  const auto require = [](const std::string& spec, const Ellipsoid& e, const Flags& more) {
    const Flags problem{{"box", "-1:1"}, {"domain", e.u()}, {"equation", spec}, {"tolerance", 1e-3}};
    return require_honest(spec, problem + problems_for(spec, e)[0].flags + more, accurate);
  };
  const Flags square{{"grid", "64x64"}}, cube{{"grid", "16x16x16"}};
  const Flags block{{"neighborhood", "window:width=3"}, {"stencil", "wide"}};
  const Flags sixteen{{"stencil", "directions:count=16"}};
  const Ellipsoid thin{{0.9, 0.15}}, round{{0.9, 0.9, 0.8}};
  CHECK(require("tukey", round, cube + block) > accurate);
  CHECK(require("tukey", thin, square + block) > accurate);
  CHECK(require("eikonal", thin, square + sixteen) > accurate);
  CHECK(require("eikonal", thin, cloud(3000, 2) + sixteen) > accurate);
  CHECK(require("tukey", thin, cloud(3000, 2) + Flags{{"stencil", "wide"}}) > accurate);
  // These follow the density's covariance, so the wide angles between them do no harm.
  CHECK(require("tukey", thin, square + Flags{{"stencil", "directions:count=24"}}) < accurate / 10);
}

TEST_CASE("a far cluster brings no warning about the directions of a sample's depth") {
  inward::Array points = support::uniform_cloud(400, 2, 1);
  for (std::size_t i = 0; i < 200; ++i) points.values[i] += 1e6;
  CHECK(!support::solve({{"equation", "tukey"}, {"points", points}, {"stencil", "directions:count=512"}})
             .warned("may be off"));
}

TEST_CASE("long arms on a cloud get a warning only if f varies much along them") {
  const Flags flags = cloud(1000, 2) + Flags{{"equation", "expression"},
                                             {"neighborhood", "surround"},
                                             {"quasiconcave", "off"},
                                             {"domain", "0.8-sqrt(x^2+y^2)"}};
  const auto with_rise = [&](double a) {
    return support::solve(flags + Flags{{"rhs", fmt::format("1+{}*sqrt(x^2+y^2)", a)},
                                        {"exact", fmt::format("0.8-sqrt(x^2+y^2)+{}*(0.64-x^2-y^2)/2", a)}});
  };
  const support::Run gentle = with_rise(0.05), steep = with_rise(50);
  CHECK(gentle.number("errors/relative_l1") < accurate / 10);
  CHECK(gentle.warnings.empty());
  CHECK(steep.number("errors/relative_l1") > accurate);
  CHECK(steep.warned("may be off"));
}

TEST_CASE("without the test, fixed directions and a plain formula give the distance from a hole") {
  const char* u = "sqrt(x^2+y^2)-0.1";
  const Flags hole{{"box", "-1:1"}, {"domain", u}, {"exact", u}, {"quasiconcave", "off"}};
  const Flags grid = hole + Flags{{"grid", "48x48"}, {"edges", "open"}};
  for (const Flags& flags :
       {grid + Flags{{"equation", "eikonal"}}, grid + Flags{{"equation", "expression:formula=slope^2-f"}},
        hole + cloud(2000, 2) + Flags{{"equation", "eikonal"}}}) {
    // A cell is 6% of the mean distance.
    CHECK(support::solve(flags + Flags{{"stencil", "directions"}}).number("errors/relative_l1") < 0.02);
  }
}
