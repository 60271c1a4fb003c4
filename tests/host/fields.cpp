// Expressions, as the solver's fields read them.
#include <doctest/doctest.h>

#include <cmath>

#include "host/problems.hpp"
#include "problem/expression.hpp"

TEST_CASE("a formula gives the same bits for many points at once as for each alone") {
  const inward::Array points = support::uniform_cloud(150, 3, 1);
  for (const char* text : {"x", "3*x-2", "x^3-y^4/z+2*z*z", "1-((0.8*(x-.5)+0.6*(y-.5))/.45)^2-x^y",
                           "-sqrt(x-0.5)", "atan2(x,y)+min(x,y,z)*max(x,0.3)",
                           "x<0.5 ? (y>=z ? inf : 1/0) : y!=x && (z<=0.2 || x>y) ? log(z) : x==y",
                           "sum(x,y,z,x,y,z,x,y,z,x,y,z,x,y,z,x,y)"}) {
    CAPTURE(text);
    const inward::Expression formula(text, 3, "--rhs");
    std::vector<double> together(150);
    formula(points.values.data(), together.size(), together.data());
    for (std::size_t i = 0; i < together.size(); ++i) {
      const double alone = formula(&points.values[3 * i]);
      REQUIRE((together[i] == alone || (std::isnan(alone) && std::isnan(together[i]))));
    }
  }
}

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
