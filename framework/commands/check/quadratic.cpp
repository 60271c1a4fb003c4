#include "commands/check/quadratic.hpp"

#include <fmt/format.h>

namespace inward::checking {

namespace {

// Where `function` changes its sign between the two ends, if it differs at them.
template <class Function>
std::optional<double> zero_between(double low, double high, const Function& function) {
  const double first = function(low), last = function(high);
  if (!(first * last < 0)) return {};
  for (int i = 0; i < 50; ++i) {
    const double middle = (low + high) / 2;
    ((function(middle) < 0) == (first < 0) ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

double Quadratic::rise(Vector offset) const {
  double sum = dot(gradient, offset);
  for (std::size_t i = 0; i < offset.size(); ++i)
    sum += offset[i] * dot({&hessian[i * offset.size()], offset.size()}, offset) / 2;
  return sum;
}

Quadratic Quadratic::steeper(double factor) const {
  Quadratic u = *this;
  u.gradient = scaled(gradient, factor);
  u.hessian = scaled(hessian, factor);
  return u;
}

void Quadratic::bend(Vector a, Vector b, double amount) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j)
      hessian[i * a.size() + j] += amount * (a[i] * b[j] + b[i] * a[j]) / 2;
  }
}

std::string Quadratic::describe() const {
  return fmt::format("at x = {}, f = {:g}\nwhere u = {:g}, its gradient is {} and its Hessian {}",
                     spell(position), rhs, value, spell(gradient), spell(hessian));
}

Quadratic flat_at(const State& state) {
  const std::size_t rank = state.position.size();
  return {state.position, state.fields, state.rhs,         state.planes[state.p],
          state.t,        Point(rank),  Point(rank * rank)};
}

double continuous_operator(const Instance& equation, const Quadratic& u) {
  const inward_jet jet{sizeof jet,
                       static_cast<int>(u.position.size()),
                       u.position.data(),
                       u.rhs,
                       u.fields.data(),
                       u.value,
                       u.gradient.data(),
                       u.hessian.data(),
                       u.plane};
  double value = NAN;
  Failure failure;
  if (equation.plugin().equation.continuous(equation.self(), &jet, &value, &failure) != 0)
    throw Counterexample(fmt::format("`continuous` threw: {}\n{}", failure.text(), u.describe()));
  return value;
}

std::optional<double> balancing_rhs(const Instance& equation, Quadratic u) {
  // f is sinh(s) times this, which is fine near 0 and reaches 10^9.
  constexpr double unit = 1e-6, most = 35;
  const bool either_sign = (equation.terms().traits & INWARD_SIGNED_RHS) != 0;
  const auto zero = zero_between(either_sign ? -most : 1e-3, most, [&](double s) {
    u.rhs = unit * std::sinh(s);
    return continuous_operator(equation, u);
  });
  return zero ? std::optional(unit * std::sinh(*zero)) : std::nullopt;
}

std::optional<double> balancing_factor(const Instance& equation, const Quadratic& u) {
  const auto zero =
      zero_between(-5, 5, [&](double s) { return continuous_operator(equation, u.steeper(std::exp(s))); });
  return zero ? std::optional(std::exp(*zero)) : std::nullopt;
}

}  // namespace inward::checking
