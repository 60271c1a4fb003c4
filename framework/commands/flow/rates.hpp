// How fast a level-set function falls: |grad phi| (V0 + W), by finite differences. phi is positive inside.
#pragma once

#include "commands/flow/ring.hpp"
#include "commands/flow/survey.hpp"

namespace inward::flows {

// At most a batch of nodes.
using Runs = std::span<const Run>;

class Rates {
 public:
  Rates(const Law& law, const Survey& survey, const Ring& ring, const Band& band);

  // Each has a number in `out` for each node. W is held below `stiffness` times the curvature, which binds
  // only where the front is nearly flat and the law is steep there, as a power below 1 is.

  // phi - dt out does not fall as any value of phi rises, if dt is at most monotone_step.
  void monotone(const double* phi, Runs runs, double stiffness, double* out) const;
  double monotone_step(double stiffness) const;

  // Of second order. Euler's method is stable for it up to accurate_step.
  void accurate(const double* phi, Runs runs, double stiffness, double* out) const;
  double accurate_step(double stiffness) const;

  // One over the time in which V0 may cross a cell.
  double crossing_rate() const;

 private:
  template <class Real, int Dimension>
  friend class Kernels;

  const Law& law_;
  const Survey& survey_;
  const Ring& ring_;
  Cell strides_;
  std::array<double, 3> per_spacing_{};
  struct Chord {
    std::ptrdiff_t shift;
    double per_length, weight;  // 1 / a, and 2 / a^2 over the ring's response
  };
  std::vector<Chord> chords_;
  int vector_bytes_;
};

}  // namespace inward::flows
