// The error of a solution, over the unknown nodes.
#pragma once

#include <functional>
#include <span>

#include "problem/problem.hpp"

namespace inward {

struct Errors {
  std::size_t nodes = 0;
  double l1 = 0;           // the mean of |u - exact|
  double relative_l1 = 0;  // the same, over the mean of |exact|
  double mse = 0;
  double max = 0;
};

// Nodes where `exact` is not finite are left out. Any thread may call it, and the sums do not depend on
// which.
Errors measure_errors(const Problem& problem, std::span<const double> u,
                      const std::function<double(std::size_t node)>& exact);

}  // namespace inward
