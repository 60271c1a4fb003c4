// Each equation's F_h against the paper's formula, and its root against its F_h.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <random>

#include "classic/made_plugin.hpp"
#include "worse.hpp"

namespace {

constexpr double unreached = 1e100;
constexpr int frame_count = 3;

// One direction: sample 0 is behind it, and the others make its frames.
struct Samples {
  std::vector<double> values, lengths;
  double f = 1;

  double slope(double t) const { return std::max(0.0, (t - values[0]) / lengths[0]); }
  double bend(int chord, double t) const {
    const int i = 1 + 2 * chord, j = i + 1;
    return 2 * ((t - values[i]) / lengths[i] + (t - values[j]) / lengths[j]) / (lengths[i] + lengths[j]);
  }
};

using Speed = std::function<double(const Samples&, double t)>;

struct Scheme {
  std::string name;
  MadePlugin::Parameters parameters;
  int dimension;
  Speed speed;
  double accuracy = 1e-11;
};

Speed of_mean_curvature(int dimension, const std::function<double(double)>& g) {
  return [=](const Samples& x, double t) {
    const double bend = x.bend(0, t) + (dimension == 3 ? x.bend(1, t) : 0);
    return x.slope(t) * g(std::max(0.0, bend) / x.slope(t));
  };
}

Speed of_gauss_curvature(double power) {
  return [=](const Samples& x, double t) {
    double least = HUGE_VAL;
    for (int k = 0; k < frame_count; ++k) {
      least = std::min(least, std::max(0.0, x.bend(2 * k, t)) * std::max(0.0, x.bend(2 * k + 1, t)));
    }
    return x.slope(t) * std::pow(least / x.slope(t) / x.slope(t), power);
  };
}

std::vector<Scheme> schemes() {
  const auto to_the = [](double power) { return [=](double s) { return std::pow(s, power); }; };
  std::vector<Scheme> all = {
      {"affine-classic", {}, 2, of_mean_curvature(2, to_the(1.0 / 3))},
      {"affine-classic", {}, 3, of_gauss_curvature(0.25)},
      {"curvature-classic", {}, 2, [](const Samples& x, double t) { return x.bend(0, t); }},
      {"curvature-classic", {}, 3, [](const Samples& x, double t) { return x.bend(0, t) + x.bend(1, t); }}};
  for (const double power : {0.5, 1.0 / 3, 0.25, 0.45, 0.05}) {
    all.push_back({"gauss-classic", {{"power", power}}, 3, of_gauss_curvature(power)});
  }
  const std::pair<const char*, std::function<double(double)>> laws[] = {
      {"1/log(1/s+e)", [](double s) { return 1 / std::log(1 / s + std::numbers::e); }},
      {"s", to_the(1)},
      {"sqrt(s)", to_the(0.5)},
      {"2+s", [](double s) { return 2 + s; }},
      {"log(1+s)", [](double s) { return std::log1p(s); }},
      {"tanh(s)", [](double s) { return std::tanh(s); }}};
  for (const int dimension : {2, 3}) {
    for (const double power : {0.5, 0.25, 0.9, 0.05}) {
      all.push_back(
          {"curvature-classic", {{"power", power}}, dimension, of_mean_curvature(dimension, to_the(power))});
    }
    for (const auto& [text, g] : laws) {
      all.push_back(
          {"curvature-function-classic", {{"g", text}}, dimension, of_mean_curvature(dimension, g), 2e-6});
    }
  }
  return all;
}

class Equation {
 public:
  explicit Equation(const Scheme& scheme)
      : plugin_(scheme.name, scheme.parameters, std::vector<double>(scheme.dimension, 1)) {
    std::iota(std::begin(indices_), std::end(indices_), 0);
  }

  double residual(const Samples& x, double t) const {
    return ask(x, [&](auto... common) { return residuals(t, common...); });
  }
  double root(const Samples& x, double limit = HUGE_VAL) const {
    return ask(x, [&](const inward_site* site, double* out, inward_failure* failure) {
      return plugin_.calls<inward_equation_calls>().roots(plugin_.self(), site, limit, 1, out, failure);
    });
  }

 private:
  int residuals(double t, const inward_site* site, double* out, inward_failure* failure) const {
    return plugin_.calls<inward_equation_calls>().residuals(plugin_.self(), site, t, out, failure);
  }

  template <class Call>
  double ask(const Samples& x, Call call) const {
    const std::uint32_t starts[] = {0, frame_count};
    const std::int32_t direction = 0;
    const inward_layout layout = {.size = sizeof layout,
                                  .direction_count = 1,
                                  .behind = indices_,
                                  .frame_starts = starts,
                                  .frames = indices_ + 1};
    const inward_site site = {.size = sizeof site,
                              .dimension = plugin_.dimension(),
                              .rhs = x.f,
                              .guess = HUGE_VAL,
                              .values = x.values.data(),
                              .lengths = x.lengths.data(),
                              .layout = &layout,
                              .count = 1,
                              .directions = &direction};
    double out[8];
    MadePlugin::call([&](inward_failure* failure) { return call(&site, out, failure); });
    return out[0];
  }

  MadePlugin plugin_;
  std::uint16_t indices_[1 + 4 * frame_count];
};

// Values of size `height`, often tied, and arms of size `length`, often equal.
Samples random_samples(std::mt19937& engine, double height, double length) {
  std::uniform_real_distribution<double> uniform;
  Samples x;
  for (int j = 0; j <= 4 * frame_count; ++j) {
    x.values.push_back(engine() % 4 == 0 ? 0 : height * (uniform(engine) - 0.5));
    x.lengths.push_back(j > 0 && engine() % 2 == 0 ? x.lengths.back() : length * (0.5 + 2 * uniform(engine)));
  }
  return x;
}

template <class Body>
void for_each_scheme(Body body) {
  int index = 0;
  for (const Scheme& scheme : schemes()) {
    INFO(scheme.name, " in ", scheme.dimension, "-D, scheme ", index);
    std::mt19937 engine(++index);
    body(scheme, Equation(scheme), engine);
  }
}

std::string refusal_of_g(const std::string& g) {
  return refusal_of([&] { const MadePlugin plugin("curvature-function-classic", {{"g", g}}, {1, 1}); });
}

}  // namespace

TEST_CASE("F_h is the paper's formula") {
  for_each_scheme([](const Scheme& scheme, const Equation& equation, std::mt19937& engine) {
    double worst = 0;
    for (int trial = 0; trial < 200; ++trial) {
      const Samples x = random_samples(engine, 1, 0.3);
      const double t = x.values[0] + 0.01 * (1 + trial), speed = scheme.speed(x, t);
      worst = support::worse(worst, std::abs(equation.residual(x, t) + x.f - speed) / (1 + std::abs(speed)));
    }
    CHECK(worst < scheme.accuracy);
  });
}

TEST_CASE("the root is where F_h changes sign, at any scale and beside unreached nodes") {
  for_each_scheme([](const Scheme&, const Equation& equation, std::mt19937& engine) {
    for (int trial = 0; trial < 600; ++trial) {
      const auto decades = [&](int most) {
        return std::pow(10, static_cast<int>(engine() % (2 * most + 1)) - most);
      };
      const double height = decades(30), length = decades(6);
      Samples x = random_samples(engine, height, length);
      x.f = height / length * decades(4);
      if (trial % 5 == 0) x.values[engine() % 5] = unreached;
      const double root = equation.root(x), margin = 1e-13 * (std::abs(root) + height);
      CAPTURE(trial);
      REQUIRE(std::isfinite(root));
      REQUIRE(equation.residual(x, root - margin) < 0);
      REQUIRE(equation.residual(x, root + margin) >= 0);
      for (const double above :
           {root + 1e3 * margin, root + std::abs(root) + height, 1e3 * unreached + 2 * root}) {
        REQUIRE(std::abs(equation.root(x, above) - root) <= margin);
      }
      REQUIRE(equation.root(x, root - margin) >= root - margin);
    }
  });
}

TEST_CASE("F_h rises with t and falls with each sample, also where the slope is negative") {
  for_each_scheme([](const Scheme&, const Equation& equation, std::mt19937& engine) {
    for (int trial = 0; trial < 300; ++trial) {
      Samples x = random_samples(engine, 1, 0.3);
      const double t = 0.002 * trial - 0.1, before = equation.residual(x, t),
                   noise = 1e-12 * (1 + std::abs(before));
      REQUIRE(equation.residual(x, t + 0.01) >= before - noise);
      REQUIRE(equation.residual(x, unreached) >= before - noise);
      x.values[engine() % x.values.size()] += trial % 7 == 0 ? unreached : 0.05;
      REQUIRE(equation.residual(x, t) <= before + noise);
    }
  });
}

TEST_CASE("where f = 0 the root is the least t with F_h >= 0") {
  for_each_scheme([](const Scheme& scheme, const Equation& equation, std::mt19937& engine) {
    Samples x = random_samples(engine, 1, 0.3);
    x.f = 0;
    const double root = equation.root(x);
    if (scheme.name == "curvature-classic" && scheme.parameters.empty()) {
      CHECK(std::abs(scheme.speed(x, root)) < 1e-13);
    } else {
      CHECK(root == -HUGE_VAL);
      CHECK(equation.residual(x, -1e6) == 0);
    }
  });
}

TEST_CASE("a g that would break monotonicity is refused, with the s at which it does") {
  const auto says = [](const char* g, const char* words) {
    CAPTURE(refusal_of_g(g));
    CHECK(refusal_of_g(g).find(words) != std::string::npos);
  };
  says("s^2", "breaks g'(s) <= g(s)/s at s = 1.004");
  says("s^1.001", "breaks g'(s) <= g(s)/s");
  says("max(sqrt(s), s^2/1000)", "breaks g'(s) <= g(s)/s at s = 100.2");
  says("min(sqrt(s), 8*s^2)", "breaks g'(s) <= g(s)/s at s = 0.2495");
  says("s/(1+(s/3)^2)", "falls at s = 3.008");
  says("s-0.5", "breaks");
  says("0", "is not positive");
  says("s < 5 ? s : sqrt(-1)", "is not finite at s = 5");
  says("sqrt(k)", "not an expression in s");
  says("0,5*s", "comma");
  says("s=1", "==");
  for (const char* g : {"1", "1-exp(-s)", "sqrt(1+s)-1", "min(s,1)", "s/(1+s)", "1e6*s^0.999", "s/sqrt(s)"}) {
    says(g, "no refusal");
  }
}
