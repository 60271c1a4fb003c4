// The properties of an equation that the convergence theory and the solver rest on. Each throws a
// Counterexample.
#pragma once

#include "commands/check/probe.hpp"

namespace inward::checking {

// The paper's F1 and F2.
void check_monotonicity(const Exam& exam, const Probe& probe);
void check_continuity(const Exam& exam, const Probe& probe);
// The paper's F3. It makes finer versions of the scene.
void check_consistency(const Exam& exam, const Scene& scene);

// F_h reaches 0, and the root and batch forms agree with it.
void check_forms(const Exam& exam, const Probe& probe);
// The tile form agrees with F_h, at each width of vectors. It is for a grid.
void check_tile_form(const Exam& exam, const Probe& probe);
void check_traits(const Exam& exam, const Probe& probe);

// Beyond every root that the states can have, unless a sample is unreached.
inline constexpr double far_root = 1e12;

// A root may be off by this, which is below the solver's default tolerance.
inline double root_slack(double root) { return 1e-7 * std::max(std::abs(root), 1e-2); }

// Two values of F_h that differ by no more than this differ by rounding alone.
inline double rounding_of(const State& state, double a, double b) {
  const double size = std::isfinite(a - b) ? std::abs(a) + std::abs(b) : 0;
  return 1e-9 * (std::max(1.0, state.t) + size);
}

}  // namespace inward::checking
