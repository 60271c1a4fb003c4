// What the theory promises of a monotone scheme, on every combination of the plugins that ship.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "properties/combinations.hpp"
#include "worse.hpp"

namespace {

using namespace properties;
using support::Flags;
using Values = std::vector<double>;

// A hundred times the tolerance of the solves.
constexpr double slack = 1e-7;

double range_of(const Values& u) {
  const auto [least, most] = std::minmax_element(u.begin(), u.end());
  return *most - *least;
}

// The most by which `a` exceeds `b`.
double excess(const Values& a, const Values& b) {
  double most = -HUGE_VAL;
  for (std::size_t i = 0; i < a.size(); ++i) most = support::worse(most, a[i] - b[i]);
  return most;
}

Values mapped(Values u, double factor, double shift = 0) {
  for (double& value : u) value = factor * value + shift;
  return u;
}

Values solution(const Combination& c, const Change& change, const Flags& more = {}) {
  return support::solve(problem(c, change) + more).u;
}

template <class Body>
void for_each_combination(Body body) {
  for (const Solved& solved : combinations()) {
    INFO(solved.combination.title());
    CHECK_NOTHROW(body(solved.combination, solved.run.u));
  }
}

}  // namespace

TEST_CASE("every plugin is in some combination, and every solution is finite") {
  for (const std::string& name : plugin_names()) {
    INFO(name);
    CHECK(std::any_of(combinations().begin(), combinations().end(), [&](const Solved& solved) {
      const Combination& c = solved.combination;
      return c.equation == name || c.neighborhood == name || c.stencil == name || c.integral == name;
    }));
  }
  for_each_combination([](const Combination&, const Values& u) {
    CHECK(std::all_of(u.begin(), u.end(), [](double value) { return std::isfinite(value); }));
  });
}

TEST_CASE("raising boundary values by at most 0.02 lowers u nowhere, and raises it by at most 0.02") {
  for_each_combination([](const Combination& c, const Values& u) {
    const Values raised = solution(c, {.raise_boundary = true});
    CHECK(excess(u, raised) <= slack * range_of(u));
    CHECK(excess(raised, u) <= 0.02 + slack * range_of(u));
  });
}

TEST_CASE("a larger f or density never gives a smaller u") {
  for_each_combination([](const Combination& c, const Values& u) {
    const Values raised = solution(c, {.raise_source = true});
    CHECK(excess(u, raised) <= slack * range_of(u));
    CHECK(excess(raised, u) > slack * range_of(u));
  });
}

TEST_CASE("u follows a change of its unit and of its zero") {
  for_each_combination([](const Combination& c, const Values& u) {
    const Values expected = mapped(u, 3e5, -7e4);
    CHECK(support::max_difference(solution(c, {.height = 3e5, .shift = -7e4}), expected) <=
          slack * range_of(expected));
  });
}

TEST_CASE("with u = 0 on the boundary, a change in the unit of length multiplies u by a constant") {
  for_each_combination([](const Combination& c, const Values&) {
    // Its g is a function of a curvature, so it holds a unit of length.
    if (c.equation.starts_with("curvature-function")) return;
    const Values u = solution(c, {.boundary_factor = 0}),
                 small = solution(c, {.length = 0.003, .boundary_factor = 0});
    // An arm that is cut at the boundary keeps 16 bits of its length. The paper's schemes cut none.
    const double rounding = c.equation.ends_with("-classic") ? slack : 1e-4;
    CHECK(support::max_difference(mapped(small, range_of(u) / range_of(small)), u) <= rounding * range_of(u));
  });
}

TEST_CASE("the two solvers agree to the tolerance") {
  for_each_combination([](const Combination& c, const Values& u) {
    CHECK(support::max_difference(solution(c, {}, {{"solver", "jacobi"}, {"tolerance", 1e-6}}), u) <=
          1e-6 * range_of(u));
  });
}

TEST_CASE("1, 2 and 5 threads give the same bits") {
  for_each_combination([](const Combination& c, const Values& u) {
    for (const int threads : {2, 5}) {
      const Values again = solution(c, {}, {{"threads", threads}});
      CHECK(std::memcmp(again.data(), u.data(), u.size() * sizeof(double)) == 0);
    }
  });
}

// The tiny problems fit in one batch of the solver. These do not.
TEST_CASE("each equation gives the same bits on 1, 2 and 5 threads, on a problem that they share") {
  const auto ball = [](auto x) {
    return 0.4 - std::hypot(x[0] - 0.5, x[1] - 0.45, x.size() == 3 ? x[2] - 0.5 : 0);
  };
  std::set<std::pair<std::string, bool>> done;
  for (const Solved& solved : combinations()) {
    const Combination& c = solved.combination;
    if (!done.emplace(c.equation, c.on_grid).second) continue;
    INFO(c.equation, std::string(c.on_grid ? " on a grid" : " on a cloud"));
    const inward::Array points = support::uniform_cloud(1500, c.dimension, 1);
    const auto shape =
        c.dimension == 2 ? std::vector<std::size_t>{32, 30} : std::vector<std::size_t>{11, 10, 10};
    const Flags grid{{"domain", support::on_grid(shape, ball)}};
    const Flags cloud{{"points", points}, {"domain", support::on_cloud(points, ball)}};
    const Flags flags = Flags{{"equation", c.equation}} + (c.on_grid ? grid : cloud);
    const Values u = support::solve(flags).u;
    for (const int threads : {2, 5}) CHECK((support::solve(flags + Flags{{"threads", threads}}).u == u));
  }
}
