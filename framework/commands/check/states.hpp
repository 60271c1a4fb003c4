// The values that an equation is tried on: round, smooth, rough and tied, as a solve meets them.
#pragma once

#include "commands/check/probe.hpp"

namespace inward::checking {

struct Draw {
  State state;
  double step;  // a change of u that matters in this state
};

// The first draws have round numbers, which make a counterexample easy to follow. No value is negative, and
// where the solver applies the subdifferential test, it passes.
Draw draw_state(const Probe& probe, Random& random, int index);

// The least t at which the solver reads F_h in the state's direction.
double least_t(const Probe& probe, const State& state);

// The state's direction, and others. The subdifferential test passes for all of them, if it is applied.
std::vector<int> draw_batch(const Probe& probe, Random& random, State& state);

}  // namespace inward::checking
