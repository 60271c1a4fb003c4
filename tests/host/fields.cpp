// Expressions, as the solver's fields read them.
#include <doctest/doctest.h>

#include "host/problems.hpp"
#include "problem/expression.hpp"

TEST_CASE("a square binds as any power does") {
  const double at[] = {1.5, -0.75};
  const auto [x, y] = at;
  const std::vector<std::pair<std::string, double>> cases = {
      {"-x^2", -x * x},
      {"y^2*-x^2", y * y * -(x * x)},
      {"2^x^2", std::pow(2, x * x)},
      {"2^-y^2", std::pow(2, -y * y)},
      {"x^2^3", std::pow(x, 8)},
      {"x^2 ^ 3", std::pow(x, 8)},
      {"x^2.5+x^20", std::pow(x, 2.5) + std::pow(x, 20)},
      {"x^2e-1", std::pow(x, 0.2)},
      {"1/(x-y)^2/2", 1 / ((x - y) * (x - y)) / 2},
      {"x+-3^2", x - 9},
      {"-sin(y)^2", -std::sin(y) * std::sin(y)},
      {"y^2<1?min(x ^2,y^2):x2^2", y * y}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(inward::Expression(entry.first, 2, "--rhs")(at) == doctest::Approx(entry.second).epsilon(1e-14));
  }
}
