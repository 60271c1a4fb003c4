#include "commands/check/states.hpp"

#include <algorithm>

#include "commands/check/properties.hpp"

namespace inward::checking {

namespace {

void put_below_t(State& state, int sample) {
  double& value = state.values[sample];
  if (value > state.t) value = value < unreached ? std::max(state.floor, 2 * state.t - value) : state.t;
}

}  // namespace

Draw draw_state(const Probe& probe, Random& random, int index) {
  Draw draw = probe.draw(random, index);
  State& state = draw.state;
  for (int j = 0; !state.is_t(j) && probe.is_tested(); ++j) {
    if (state.star->is_behind(state.p, j)) put_below_t(state, j);
  }
  return draw;
}

double least_t(const Probe& probe, const State& state) {
  double least = state.floor;
  for (int j = 0; !state.is_t(j) && probe.is_tested(); ++j) {
    if (state.star->is_behind(state.p, j)) least = std::max(least, state.values[j]);
  }
  return least;
}

double first_t(const Probe& probe, const State& state) {
  return std::min(state.t, std::max(least_t(probe, state), std::ranges::min(state.values)));
}

bool is_inert(const Probe& probe, State state) {
  if (probe.assembly().has_trait(INWARD_SIGNED_RHS)) return false;
  State unforced = state;
  unforced.rhs = 0;
  std::ranges::fill(unforced.neighbour_rhs, 0);
  std::ranges::fill(unforced.planes, 0);
  if (probe.residual(state) > 0 || probe.residual(unforced) > 0) return false;
  state.t = std::max(state.t, std::ranges::max(state.values));
  for (double rise = state.lengths[0]; rise < far_root; rise *= 16) {
    state.t += rise;
    if (probe.residual(state) > 0) return true;
  }
  return false;
}

std::vector<int> draw_batch(const Probe& probe, Random& random, State& state) {
  std::vector<int> batch = random.some(state.star->direction_count(), 1 + random.below(20));
  if (std::find(batch.begin(), batch.end(), state.p) == batch.end())
    batch[random.below(batch.size())] = state.p;
  for (int j = 0; !state.is_t(j) && probe.is_tested(); ++j) {
    const auto is_ahead_of_it = [&](int p) { return state.star->is_behind(p, j); };
    if (state.values[j] > state.t && std::ranges::any_of(batch, is_ahead_of_it)) put_below_t(state, j);
  }
  return batch;
}

}  // namespace inward::checking
