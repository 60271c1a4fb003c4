// Steps between the nodes of a grid.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace inward {

// The nonzero steps with |step[i]| <= reach[i] that `keep` accepts, one after another.
template <class Keep>
std::vector<int> lattice_steps(const std::vector<int>& reach, Keep keep) {
  double candidates = 1;
  for (const int cells : reach) candidates *= 2.0 * cells + 1;
  if (candidates > 1e8) throw std::invalid_argument("it spans over 10^8 cells; make it narrower");
  std::vector<int> steps, step(reach.size());
  std::transform(reach.begin(), reach.end(), step.begin(), std::negate<>());
  for (auto left = static_cast<std::int64_t>(candidates); left > 0; --left) {
    const bool zero = std::all_of(step.begin(), step.end(), [](int cells) { return cells == 0; });
    if (!zero && keep(std::span<const int>(step))) steps.insert(steps.end(), step.begin(), step.end());
    for (std::size_t axis = step.size(); axis-- > 0 && ++step[axis] > reach[axis];) step[axis] = -reach[axis];
  }
  return steps;
}

// The reach in cells that holds a ball.
inline std::vector<int> lattice_reach(Vector spacing, double radius) {
  std::vector<int> reach;
  for (const double h : spacing) reach.push_back(static_cast<int>(std::min(1e9, radius / h + 1e-9)));
  return reach;
}

inline double step_length(std::span<const int> step, Vector spacing) {
  double sum = 0;
  for (std::size_t axis = 0; axis < step.size(); ++axis) sum += std::pow(step[axis] * spacing[axis], 2);
  return std::sqrt(sum);
}

}  // namespace inward
