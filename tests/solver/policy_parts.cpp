// The linear solver and the step control of policy iteration.
#include <doctest/doctest.h>

#include <Eigen/LU>
#include <random>

#include "solver/sparse_system.hpp"
#include "solver/trust_region.hpp"

using namespace inward;

namespace {

// d = 1 + the mean of the two neighbours, with 0 beyond the ends. The solution is (i + 1) (rows - i).
SparseSystem diffusion(std::uint32_t rows, double b = 1) {
  SparseSystem system(rows, 3);
  for (std::uint32_t row = 0; row < rows; ++row) {
    std::vector<SparseSystem::Entry> entries;
    if (row > 0) entries.push_back({row - 1, 0.5});
    if (row + 1 < rows) entries.push_back({row + 1, 0.5});
    system.set_row(row, b, entries);
  }
  return system;
}

// Two nodes, whose plain step is 0.001. The range of u is 100.
struct Steps {
  TrustRegion region;

  std::vector<double> take(std::vector<double> change, double residual = 0) {
    const Node nodes[] = {0, 1};
    const double u[] = {0, 0}, v[] = {0.001, 0.001};
    region.prepare(residual, 100, 0);
    region.limit(nodes, u, v, std::max(std::abs(change[0]), std::abs(change[1])), change);
    return change;
  }
};

}  // namespace

TEST_CASE("BiCGSTAB solves a diffusion in far fewer steps than sweeps would need, at any scale") {
  for (const double scale : {1.0, 1e-200, 1e200}) {
    std::vector<double> d;
    REQUIRE(diffusion(100, scale).solve(d, 1e-12, 300, [] {}));
    for (int i = 0; i < 100; ++i) CHECK(d[i] / scale == doctest::Approx((i + 1) * (100 - i)).epsilon(1e-8));
  }
}

TEST_CASE("BiCGSTAB agrees with elimination on random systems, with entries on the diagonal too") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int width = 1; width <= 6; ++width) {
    constexpr int rows = 40;
    SparseSystem system(rows, width);
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(rows, rows);
    Eigen::VectorXd b(rows);
    for (int row = 0; row < rows; ++row) {
      std::vector<SparseSystem::Entry> entries(width);
      for (SparseSystem::Entry& entry : entries) {
        entry = {static_cast<std::uint32_t>(random() % rows), (0.9 + 0.099 * uniform(random)) / width};
        matrix(row, entry.column) -= entry.weight;
      }
      system.set_row(row, b[row] = uniform(random) - 0.5, entries);
    }
    std::vector<double> d;
    REQUIRE(system.solve(d, 1e-12, 200, [] {}));
    CHECK((Eigen::Map<Eigen::VectorXd>(d.data(), rows) - matrix.partialPivLu().solve(b)).norm() < 1e-8);
  }
}

TEST_CASE("BiCGSTAB says when it has run out of steps, and takes none for b = 0") {
  std::vector<double> d;
  int steps = 0;
  CHECK_FALSE(diffusion(100).solve(d, 1e-12, 3, [&] { ++steps; }));
  CHECK(steps == 3);
  CHECK(diffusion(100, 0).solve(d, 1e-12, 3, [&] { ++steps; }));
  CHECK(steps == 3);
  CHECK(d == std::vector<double>(100));
}

TEST_CASE("a trust region passes a short step, and scales a long one as a whole") {
  CHECK(Steps{{2, false}}.take({4, -2}) == std::vector<double>{4, -2});
  const std::vector<double> cut = Steps{{2, false}}.take({1e4, -5e3});
  CHECK(cut[0] < 1e4 / 10);
  CHECK(cut[0] == doctest::Approx(-2 * cut[1]).epsilon(1e-3));
}

TEST_CASE("a step that turns back is held to half the last one, so steps cannot circle") {
  Steps steps{{2, false}};
  double last = steps.take({8, 8})[0];
  for (int turn = 0; turn < 6; ++turn) {
    const double next = steps.take({-std::copysign(8, last), -std::copysign(8, last)})[0];
    CHECK(next == doctest::Approx(-last / 2).epsilon(0.002));
    last = next;
  }
}

TEST_CASE(
    "a trust region is small after a coarse start and after a step that did not help, and grows again") {
  Steps near{{2, true}};
  const double first = near.take({50, 50})[0];
  CHECK(first < 10);
  CHECK(near.take({50, 50})[0] > first);
  Steps undone{{2, false}};
  REQUIRE(undone.take({50, 50})[0] == 50);
  CHECK(undone.take({50, 50}, 40)[0] < 10);
}

TEST_CASE("a failed linear solve gives the plain step") {
  CHECK(Steps{{2, false}}.take({HUGE_VAL, 1}) == std::vector<double>{0.001, 0.001});
}

TEST_CASE("in a long run, a node that keeps its way is not held back by one that circles") {
  Steps steps{{2, false}};
  std::vector<double> step;
  for (int i = 0; i < 20; ++i) step = steps.take({i % 2 == 0 ? 8.0 : -8.0, 1});
  CHECK(step[1] < 0.01);
  for (int i = 0; i < 12; ++i) step = steps.take({i % 2 == 0 ? 8.0 : -8.0, 1});
  CHECK(step[1] == 1);
}
