// A quadratic function about a point, and an equation's continuous operator on it.
#pragma once

#include <optional>

#include "commands/check/probe.hpp"

namespace inward::checking {

struct Quadratic {
  Point position, fields;
  double rhs = 1, plane = 1, value = 0;
  Point gradient, hessian;

  // u(x + offset) - u(x).
  double rise(Vector offset) const;
  // With its derivatives times `factor`.
  Quadratic steeper(double factor) const;
  // Adds `amount` (a b' + b a') / 2 to the Hessian.
  void bend(Vector a, Vector b, double amount);
  std::string describe() const;
};

// With the state's place, data and t, and no derivatives.
Quadratic flat_at(const State& state);

// It may be NaN or infinite. Throws a Counterexample if the equation throws.
double continuous_operator(const Instance& equation, const Quadratic& u);

// The f that makes u a solution at x, if the equation may have it.
std::optional<double> balancing_rhs(const Instance& equation, Quadratic u);
// The factor on u's derivatives that does.
std::optional<double> balancing_factor(const Instance& equation, const Quadratic& u);

}  // namespace inward::checking
