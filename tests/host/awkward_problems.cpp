// Problems that trip other solvers. Each has the right answer or a refusal that names the cause.
#include <fmt/format.h>

#include <algorithm>

#include "formats/npy.hpp"
#include "host/problems.hpp"
#include "problem/domain.hpp"

namespace {

const std::string equations[] = {"eikonal",         "curvature",         "affine",         "tukey",
                                 "eikonal-classic", "curvature-classic", "affine-classic", "tukey-classic"};
const std::string eikonals[] = {"eikonal", "eikonal-classic"};

double largest(const std::vector<double>& u) { return *std::max_element(u.begin(), u.end()); }

bool all_finite(const std::vector<double>& u) {
  return std::all_of(u.begin(), u.end(), [](double value) { return std::isfinite(value); });
}

// How far `u` is from factor * base + shift, as a share of the former's largest value.
double misfit(const std::vector<double>& u, std::vector<double> base, double factor, double shift = 0) {
  const double size = factor * largest(base);
  for (double& value : base) value = factor * value + shift;
  return max_difference(u, base) / size;
}

Flags tight(const std::string& equation) {
  return small_grid + Flags{{"equation", equation}, {"tolerance", 1e-9}};
}

Array mask(std::size_t side, bool (*inside)(int i, int j)) {
  return support::on_grid({side, side}, [&](Position at) {
    return inside(static_cast<int>(at[0] * side), static_cast<int>(at[1] * side)) ? 1 : 0;
  });
}

}  // namespace

TEST_CASE("a grid that is not square, with unequal spacings, gives the exact solutions") {
  const std::string s = "sqrt(((x-1)/0.9)^2 + ((y-0.5)/0.4)^2)", r = "sqrt((x-1)^2 + (y-0.5)^2)";
  const Flags grid{{"grid", "48x60"}, {"box", "0:2,0:1"}};
  const auto error = [&](const std::string& equation, const std::string& domain, const std::string& exact) {
    const auto run = solve(grid + Flags{{"equation", equation}, {"domain", domain}, {"exact", exact}});
    CHECK(run.shape == Shape{48, 60});
    return run.number("errors/relative_l1");
  };
  // Taking one spacing for the other would be wrong by a factor of 2.5.
  CHECK(error("eikonal", "0.45 - " + r, "0.45 - " + r) < 0.05);
  CHECK(error("curvature", "0.45 - " + r, "(0.45^2 - " + r + "^2) / 2") < 0.05);
  CHECK(error("affine", "1 - " + s, "0.75 * 0.36^(2/3) * (1 - " + s + "^(4/3))") < 0.05);
  CHECK(error("tukey", "1", "min(x, 2-x) * min(y, 1-y) * 2") < 0.05);
}

TEST_CASE("an axis of length 1 is refused, and a grid with one axis is solved") {
  CHECK_SAYS(refusal(small_grid + Flags{{"grid", "32x1"}}), "an axis of length 1");
  CHECK_SAYS(refusal({{"equation", "eikonal"}, {"domain", Array{{1, 3}, {1, 1, 1}}}}), "an axis of length 1");
  CHECK(solve({{"equation", "eikonal"}, {"grid", "32"}, {"exact", "min(x, 1-x)"}}).number("errors/max") <
        1e-9);
}

TEST_CASE("an empty domain is refused") {
  CHECK_SAYS(refusal(small_grid + Flags{{"domain", 0}}), "the domain is empty");
  CHECK_SAYS(refusal(small_cloud() + Flags{{"domain", "-x"}}), "the domain is empty");
  CHECK_SAYS(refusal(small_grid + Flags{{"domain", "sqrt(0.5 - x)"}}), "--domain is NaN");
}

TEST_CASE("where a domain touches the box, the box is its boundary") {
  const auto run = solve({{"equation", "eikonal"},
                          {"grid", "40x40"},
                          {"domain", "0.8 - sqrt(x^2 + y^2)"},
                          {"exact", "min(x, y, 0.8 - sqrt(x^2 + y^2))"}});
  CHECK(run.warnings.empty());
  CHECK(run.number("errors/max") < 1.0 / 40);
}

TEST_CASE("a domain with a hole gets a warning, and a solution below that of the whole") {
  for (const std::string& equation : equations) {
    CAPTURE(equation);
    const auto whole = solve(tight(equation));
    const auto holed = solve(tight(equation) +
                             Flags{{"domain", "min(" + ellipse + ", 100*((x-0.4)^2 + (y-0.5)^2 - 0.01))"}});
    CHECK_FALSE(whole.warned("not convex"));
    CHECK(holed.warned("not convex"));
    CHECK(holed.number("u/min") >= 0);
    CHECK(holed.number("u/max") > 0);
    CHECK(holed.number("u/max") < whole.number("u/max"));
  }
}

TEST_CASE("parts of a domain that lie far apart are solved as if each were alone") {
  const std::string left = "0.4^2 - (x-0.5)^2 - (y-0.5)^2", right = "0.4^2 - (x-2.5)^2 - (y-0.5)^2";
  for (const std::string equation : {"eikonal", "curvature", "eikonal-classic", "affine-classic"}) {
    CAPTURE(equation);
    const Flags strip = tight(equation) + Flags{{"grid", "60x20"}, {"box", "0:3,0:1"}};
    std::vector<double> sum = solve(strip + Flags{{"domain", left}}).u;
    const std::vector<double> other = solve(strip + Flags{{"domain", right}}).u;
    std::transform(sum.begin(), sum.end(), other.begin(), sum.begin(), std::plus<>());
    CHECK(misfit(solve(strip + Flags{{"domain", fmt::format("max({}, {})", left, right)}}).u, sum, 1) < 1e-6);
  }
}

TEST_CASE("a domain that is one cell thick or joined at corners has values of the size of a cell") {
  // With spacing 1. Tukey depth is an area, and half of each of these is at most 8 cells.
  for (const Array& domain : {mask(12, [](int i, int j) { return i == 5 && j > 1 && j < 10; }),
                              mask(12, [](int i, int j) { return i == j; }),
                              mask(12, [](int i, int j) { return i == 3 && j == 7; }),
                              mask(4, [](int i, int j) { return (i + j) % 2 == 0; })}) {
    for (const std::string& equation : equations) {
      CAPTURE(equation);
      const auto run = solve({{"equation", equation}, {"domain", domain}});
      CHECK(all_finite(run.u));
      CHECK(run.number("u/min") >= 0);
      CHECK(run.number("u/max") <= (equation.starts_with("eikonal") ? 1.5 : 8));
    }
  }
}

TEST_CASE("a cloud with no boundary node is refused, unless the equation needs none") {
  const Flags cloud{{"points", support::uniform_cloud(200, 2, 5)}};
  for (const std::string equation : {"eikonal", "eikonal-classic", "tukey-classic"})
    CHECK_SAYS(refusal(cloud + Flags{{"equation", equation}}), "the cloud has no boundary node");
  const double deepest = solve(cloud + Flags{{"equation", "tukey"}}).number("u/max");
  CHECK((deepest > 1.0 / 3 && deepest <= 0.505));
}

TEST_CASE("a part of a cloud that no boundary node reaches is refused") {
  Array points = support::uniform_cloud(200, 2, 5);
  for (std::size_t row = 100; row < 200; ++row) points.values[2 * row] += 50;
  const Flags apart{{"equation", "eikonal"}, {"points", points}, {"domain", "x - 0.2"}};
  CHECK_SAYS(refusal(apart + Flags{{"neighborhood", "knn:k=80"}}), "100");
  CHECK_SAYS(refusal(apart + Flags{{"quasiconcave", "off"}}), "100");
}

TEST_CASE("repeated points get equal values") {
  Array points = support::uniform_cloud(600, 2, 6);
  // The first 200 rows come twice, and row 200 comes 50 times: more often than it has neighbours.
  for (std::size_t row = 0; row < 250; ++row) {
    for (std::size_t axis = 0; axis < 2; ++axis)
      points.values.push_back(points.values[2 * std::min<std::size_t>(row, 200) + axis]);
  }
  points.shape[0] = 850;
  const std::string distance = "0.5 - sqrt((x-0.5)^2 + (y-0.5)^2)";
  for (const std::string equation : {"eikonal", "eikonal-classic", "tukey", "tukey-classic"}) {
    CAPTURE(equation);
    const Flags problem{{"equation", equation}, {"points", points}, {"domain", distance + " - 0.05"}};
    const bool eikonal = equation.starts_with("eikonal");
    const Flags exact{{"boundary-values", distance}, {"exact", distance}};
    const auto run = solve(eikonal ? problem + exact : problem);
    double gap = 0;
    for (std::size_t row = 0; row < 250; ++row)
      gap = std::max(gap, std::abs(run.u[600 + row] - run.u[std::min<std::size_t>(row, 200)]));
    CHECK(all_finite(run.u));
    CHECK(gap < 1e-6);
    if (eikonal) CHECK(run.number("errors/l1") < 0.04);  // the mean spacing
  }
}

TEST_CASE("a lattice, whose distances tie, is solved as a cloud") {
  Array points{{400, 2}, {}};
  for (int i = 0; i < 20; ++i) {
    for (int j = 0; j < 20; ++j) points.values.insert(points.values.end(), {1.0 * i, 1.0 * j});
  }
  const std::string distance = "min(x, y, 19-x, 19-y)";
  for (const std::string& equation : eikonals) {
    CAPTURE(equation);
    const Flags lattice{{"equation", equation},
                        {"points", points},
                        {"domain", distance + " - 2"},
                        {"exact", distance},
                        {"boundary-values", distance}};
    const auto run = solve(lattice);
    CHECK(run.number("errors/max") < 1);
    CHECK(solve(lattice + Flags{{"threads", 3}}).u == run.u);
  }
}

TEST_CASE("points on a line give the distance along it") {
  Array points{{60, 2}, {}};
  for (int i = 0; i < 60; ++i) points.values.insert(points.values.end(), {0.6 * i, 0.8 * i});
  const std::string distance = "29.5 - abs(x / 0.6 - 29.5)";
  for (const std::string& equation : eikonals) {
    CAPTURE(equation);
    const auto run = solve({{"equation", equation},
                            {"points", points},
                            {"domain", distance + " - 0.5"},
                            {"exact", distance},
                            {"boundary-values", distance},
                            {"neighborhood", "knn:k=2"}});
    CHECK(run.number("errors/max") < 29.5e-6);  // the default tolerance, times the range of u
  }
  const auto depth = solve({{"equation", "tukey"}, {"points", points}});
  for (int i = 0; i < 60; ++i)
    CHECK(depth.u[i] == doctest::Approx(std::min(i + 1, 60 - i) / 60.0).epsilon(1e-6));
}

TEST_CASE("k beyond the number of points takes them all") {
  const Flags few = small_cloud() + Flags{{"points", support::uniform_cloud(25, 2, 7)}};
  const auto all = solve(few + Flags{{"neighborhood", "knn:k=24"}});
  CHECK(solve(few + Flags{{"neighborhood", "knn:k=25"}}).u == all.u);
  CHECK(solve(few + Flags{{"neighborhood", "knn:k=1000"}}).u == all.u);
}

TEST_CASE("where f is 0 the solution is the least one") {
  for (const std::string equation : {"eikonal", "curvature", "affine", "eikonal-classic", "affine-classic"}) {
    CAPTURE(equation);
    CHECK(std::abs(largest(solve(tight(equation) + Flags{{"rhs", 0}}).u)) < 1e-12);
  }
  const std::string r = "sqrt((x-0.5)^2 + (y-0.5)^2)";
  const Flags disc{{"equation", "eikonal"}, {"grid", "40x40"}, {"domain", "0.45 - " + r}};
  const auto least = solve(disc + Flags{{"quasiconcave", "off"},
                                        {"rhs", r + " > 0.2"},
                                        {"exact", "max(0, min(0.45 - " + r + ", " + r + " - 0.2))"}});
  CHECK(least.warned("not unique"));
  CHECK(least.number("errors/max") < 1.0 / 40);
  const auto plateau =
      solve(disc + Flags{{"rhs", r + " > 0.2 ? 1 : 1e-9"}, {"exact", "0.45 - max(0.2, " + r + ")"}});
  CHECK(plateau.number("errors/max") < 1.0 / 40);
}

TEST_CASE("a field that has no meaning is refused with the first such node") {
  const auto with = [](const support::Flag& flag) { return refusal(small_grid + Flags{flag}); };
  CHECK_SAYS(with({"rhs", "x - 0.5"}), "--rhs is -0.425 at node (1, 7)");
  CHECK_SAYS(with({"rhs", "sqrt(x - 0.5)"}), "--rhs is NaN at node (1, 7)");
  CHECK_SAYS(with({"rhs", "-inf"}), "--rhs is -inf");
  CHECK_SAYS(with({"rhs", "inf"}), "every node is an obstacle");
  CHECK_SAYS(with({"boundary-values", "sqrt(-x)"}), "--boundary-values is NaN at node (0, 0)");
  CHECK_SAYS(with({"initial", "sqrt(x - 0.5)"}), "--initial is NaN at node (1, 7)");
  CHECK_SAYS(with({"rhs", Array{{16, 20}, Numbers(320, 1)}}), "has shape 16x20, but the grid is 20x16");
  CHECK_SAYS(refusal(small_cloud() + Flags{{"rhs", Array{{3}, {1, 1, 1}}}}), "each of its 400 points");
  CHECK_SAYS(refusal(small_grid + Flags{{"equation", "tukey"}, {"density", "x - 0.5"}}),
             "--density is negative");
  CHECK_SAYS(refusal(small_cloud() + Flags{{"points", Array{{2, 2}, {0, 0, NAN, 1}}}}),
             "missing value in row 1");
}

TEST_CASE("f may be anything outside the domain") {
  for (const std::string equation : {"eikonal", "curvature", "eikonal-classic"}) {
    CAPTURE(equation);
    const auto run = solve(tight(equation) + Flags{{"rhs", ellipse + " > 0 ? 1 : sqrt(-1)"}});
    CHECK(misfit(run.u, solve(tight(equation)).u, 1) < 1e-6);
  }
}

TEST_CASE("a constant added to the boundary values is added to the solution") {
  for (const std::string& equation : equations) {
    CAPTURE(equation);
    const std::vector<double> base = solve(tight(equation)).u;
    for (const double shift : {-5.0, 1000.0})
      CHECK(misfit(solve(tight(equation) + Flags{{"boundary-values", shift}}).u, base, 1, shift) < 1e-6);
  }
}

TEST_CASE("moving and scaling a grid scales the solution by the equation's power of length") {
  const double powers[] = {1, 2, 4.0 / 3, 2};
  for (std::size_t i = 0; i < std::size(equations); ++i) {
    CAPTURE(equations[i]);
    const std::vector<double> base = solve(tight(equations[i])).u;
    for (const auto& [origin, length] : {std::pair{1e6, 1.0}, {0.0, 1e-6}, {-3e6, 1e6}}) {
      const Flags moved{
          {"box", fmt::format("{}:{}", origin, origin + length)},
          {"domain",
           fmt::format("1 - (((x-({0}))/{1}-0.45)/0.4)^2 - (((y-({0}))/{1}-0.55)/0.3)^2", origin, length)}};
      const double factor = std::pow(length, powers[i % 4]);
      CAPTURE(factor);
      CHECK(misfit(solve(tight(equations[i]) + moved).u, base, factor) < 1e-5);
    }
  }
}

TEST_CASE("moving and scaling a cloud scales distances, and leaves depths") {
  const Array points = support::uniform_cloud(400, 2, 1);
  const Array domain =
      support::on_cloud(points, [](Position at) { return 0.42 - std::hypot(at[0] - 0.5, at[1] - 0.5); });
  for (const std::string equation : {"eikonal", "eikonal-classic", "tukey", "tukey-classic"}) {
    CAPTURE(equation);
    const Flags problem{{"equation", equation}, {"domain", domain}, {"tolerance", 1e-9}};
    const std::vector<double> base = solve(problem + Flags{{"points", points}}).u;
    for (const auto& [origin, length] : {std::pair{1e6, 1.0}, {0.0, 1e-6}}) {
      Array moved = points;
      for (double& value : moved.values) value = origin + length * value;
      const double factor = equation.starts_with("eikonal") ? length : 1;
      CHECK(misfit(solve(problem + Flags{{"points", moved}}).u, base, factor) < 1e-5);
    }
  }
}

TEST_CASE("scaling f scales the solution, with both solvers") {
  for (const std::string equation : {"eikonal", "curvature", "affine", "eikonal-classic", "affine-classic"}) {
    CAPTURE(equation);
    const std::vector<double> base = solve(tight(equation)).u;
    for (const double f : {1e-12, 1e12})
      CHECK(misfit(solve(tight(equation) + Flags{{"rhs", f}}).u, base, f) < 1e-6);
  }
  const Flags jacobi{{"solver", "jacobi"}, {"rhs", 1e12}};
  CHECK(misfit(solve(tight("eikonal-classic") + jacobi).u, solve(tight("eikonal-classic")).u, 1e12) < 1e-6);
}

TEST_CASE("what cannot fit is refused before it is allocated") {
  CHECK_SAYS(refusal(small_grid + Flags{{"grid", "1000000x1000000"}}), "of memory");
  CHECK_SAYS(refusal(small_grid + Flags{{"grid", "4294967296x4294967296"}}), "of memory");
  CHECK_SAYS(refusal(small_grid + Flags{{"grid", "8x8x8x8"}}), "more than 3 axes");
  CHECK_SAYS(refusal(small_grid + Flags{{"box", "1e17:1.0000000000000002e17"}}), "lost in rounding");

  const ScratchFolder folder;
  std::string bytes = inward::encode_npy(Shape{2, 2}, Numbers(4, 1));
  const std::string honest = "(2, 2), }          ", boastful = "(999999, 999999), }";
  bytes.replace(bytes.find(honest), honest.size(), boastful);
  CHECK_SAYS(refusal({{"equation", "eikonal"}, {"domain", folder.file("big.npy", bytes).string()}}),
             "big.npy");
}

TEST_CASE("a node's position is right past 2^31 nodes") {
  const inward::Domain grid{3,         3'375'000'000, {0, 0, 0}, {1500, 1500, 1500}, {1500, 1500, 1500},
                            {1, 1, 1}, nullptr};
  CHECK(grid.describe(grid.count - 2) == "node (1499, 1499, 1498) at (1499.5, 1499.5, 1498.5)");
}
