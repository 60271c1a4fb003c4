// The properties of an equation that the convergence theory and the solver rest on. Each throws a
// Counterexample.
#pragma once

#include "commands/check/probe.hpp"
#include "solver/plan.hpp"

namespace inward::checking {

// The paper's F1 and F2.
void check_monotonicity(const Exam& exam, const Probe& probe);
void check_continuity(const Exam& exam, const Probe& probe);
// The paper's F3. It may make finer versions of the scene.
void check_consistency(const Exam& exam, const Scene& scene, const Probe& probe);
// Whether F_h is consistent on convex functions and not on concave ones, as for Monge-Ampere. `length` is
// that of the box.
bool takes_convex_functions(const Probe& probe, double length);
// The block form of `continuous` agrees with it, and trait::moves_dents holds.
void check_continuous_forms(const Exam& exam, const Probe& probe);

// F_h reaches 0, and the root and batch forms agree with it.
void check_forms(const Exam& exam, const Probe& probe);
// The tile form agrees with F_h, at each width of vectors. It is for a grid.
void check_tile_form(const Exam& exam, const Probe& probe);
// The same for the block form, on a grid.
void check_block_form(const Exam& exam, const Probe& probe);
void check_traits(const Exam& exam, const Probe& probe);
// The error falls from two coarser grids to the problem's own, whose solution is `u`.
void check_convergence(const Exam& exam, const Assembly& assembly, const SolverOptions& options,
                       const std::vector<double>& u);

// Beyond every root that the states can have, unless a sample is unreached.
inline constexpr double far_root = 1e12;

// A root may be off by this, which is below the solver's default tolerance.
inline double root_slack(const State& state, double root) {
  double size = std::max(std::abs(root), 1e-2);
  for (const double value : state.values) size = std::max(size, is_reached(value) ? std::abs(value) : 0);
  return 1e-7 * size;
}

inline double rounding_of_u(const State& state) { return 1e-5 * root_slack(state, state.t); }

// Two values of F_h that differ by no more than this differ by rounding alone.
inline double rounding_of(const State& state, double a, double b) {
  const double size = std::isfinite(a - b) ? std::abs(a) + std::abs(b) : 0;
  // Near its root, F_h is a difference of terms like f or its square.
  return 1e-9 *
         (std::max({1.0, std::abs(state.t), std::abs(state.rhs), 1e-3 * state.rhs * state.rhs}) + size);
}

}  // namespace inward::checking
