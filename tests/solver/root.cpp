#include <doctest/doctest.h>

#include <inward/root.hpp>

using inward::root_between;
using inward::root_from;

TEST_CASE("a root is found from far below and from far above") {
  const auto cubic = [](double t) { return t * t * t - 8; };
  for (const double start : {-1e6, 0.0, 1.9, 2.1, 1e9}) {
    CHECK(root_from(cubic, {start, cubic(start)}, 1e-3, 0) == doctest::Approx(2).epsilon(1e-14));
  }
}

TEST_CASE("where a function is 0 over a range, the root is the start of the range") {
  const auto flat = [](double t) { return std::min(t - 1, 0.0) + std::max(t - 5, 0.0); };
  CHECK(root_between(flat, {-3, flat(-3)}, {9, flat(9)}, 1e-12) == doctest::Approx(1).epsilon(1e-11));
  const auto step = [](double t) { return t < 0.3 ? -1.0 : 0.0; };
  CHECK(root_between(step, {0, -1}, {1, 0}, 1e-12) == doctest::Approx(0.3).epsilon(1e-11));
}

TEST_CASE("a function of one sign has an infinite root") {
  CHECK(root_from([](double) { return -1.0; }, {0, -1}, 1, 0) == HUGE_VAL);
  CHECK(root_from([](double) { return 1.0; }, {0, 1}, 1, 0) == -HUGE_VAL);
}

TEST_CASE("a linear function takes two trials") {
  int trials = 0;
  const auto line = [&](double t) { return ++trials, 3 * t - 1; };
  CHECK(root_between(line, {0, -1}, {1, 2}, 1e-9) == doctest::Approx(1 / 3.0).epsilon(1e-9));
  CHECK(trials <= 2);
}
