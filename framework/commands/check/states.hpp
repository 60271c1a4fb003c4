// The values that an equation is tried on, as the solver would show them to it.
#pragma once

#include "commands/check/probe.hpp"

namespace inward::checking {

// Where the solver applies the subdifferential test, it passes.
Draw draw_state(const Probe& probe, Random& random, int index);

// The least t at which the solver reads F_h in the state's direction.
double least_t(const Probe& probe, const State& state);

// Where the solver's search for a root starts, if that is below t.
double first_t(const Probe& probe, const State& state);

// Whether F_h is at most 0 here whatever f is, and reaches 0 further on. The solver reads only the sign of
// F_h, so its shape in such a state does not matter: |grad u|^2 times a negative bend may fall as t rises.
bool is_inert(const Probe& probe, State state);

// The state's direction, and others. The subdifferential test passes for all of them, if it is applied.
std::vector<int> draw_batch(const Probe& probe, Random& random, State& state);

}  // namespace inward::checking
