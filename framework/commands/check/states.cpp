#include "commands/check/states.hpp"

#include <algorithm>

namespace inward::checking {

namespace {

constexpr int round_draws = 24;

void vary_data(State& state, Random& random) {
  const bool none = random.one_in(16);
  state.rhs = none ? 0 : random.magnitude(0.1, 5);
  for (double& rhs : state.neighbour_rhs) rhs = state.rhs * random.uniform(0.8, 1.25);
  for (double& plane : state.planes) plane = none ? 0 : random.magnitude(0.1, 5);
}

// The boundary crosses the arms that point behind some plane.
void cut_arms(State& state, Random& random) {
  const Star& star = *state.star;
  const Point inward = random.unit(star.dimension());
  const double distance =
      random.uniform(0.1, 1) * *std::max_element(state.lengths.begin(), state.lengths.end());
  for (int j = 0; j < star.sample_count(); ++j) {
    const double share = distance / std::max(distance, -dot(inward, star.place(j)));
    state.lengths[j] *= share;
    for (int axis = 0; axis < star.dimension() && j < star.neighbours().count(); ++axis) {
      state.offsets[j * star.dimension() + axis] *= share;
    }
  }
}

// A paraboloid that rises about along p. Returns the step.
double make_smooth(State& state, Random& random) {
  const Star& star = *state.star;
  Point gradient = random.unit(star.dimension());
  add_scaled(gradient, star.unit(state.p), random.magnitude(2, 100));
  gradient = scaled(gradient, random.magnitude(0.03, 5) / norm(gradient));
  const double bend = random.magnitude(0.05, 30) * (random.one_in(5) ? -1 : 1);
  const double reach = *std::max_element(state.lengths.begin(), state.lengths.end());
  const double step = reach * reach * random.magnitude(0.01, 3);
  for (int j = 0; j < star.sample_count(); ++j) {
    const double length = state.lengths[j], rise = dot(gradient, star.place(j)) / norm(star.place(j));
    state.values[j] = state.t + length * (rise - bend * length / 2) + step * random.uniform(-0.1, 0.1);
  }
  return step;
}

double make_rough(State& state, Random& random) {
  state.t = random.magnitude(0.01, 100);
  const double step = state.t * random.magnitude(1e-4, 0.5), lift = random.uniform(0, 1);
  const bool tied = random.one_in(3);
  for (double& value : state.values) {
    value = state.t + step * (tied ? random.below(3) - 1 : random.uniform(-1, lift));
  }
  return step;
}

}  // namespace

Draw draw_state(const Probe& probe, Random& random, int index) {
  Draw draw{probe.blank(random, index >= round_draws), 0.1};
  State& state = draw.state;
  state.t = 0.5;
  if (index < round_draws) {
    const int tenths = index % 2 == 0 ? 5 : 10;
    for (double& value : state.values) value = random.below(tenths) / 10.0;
  } else {
    vary_data(state, random);
    if (!probe.assembly().has_trait(INWARD_BOUNDARY_AT_NODES) && random.one_in(4)) cut_arms(state, random);
    draw.step = random.one_in(2) ? make_smooth(state, random) : make_rough(state, random);
  }
  // Only a first-order equation is solved by marching a front.
  const bool marches = !probe.assembly().is_second_order();
  const bool some_unreached = marches && index >= round_draws && random.one_in(8);
  for (int j = 0; !state.is_t(j); ++j) {
    double& value = state.values[j];
    const bool behind = state.star->is_behind(state.p, j);
    if (behind && probe.is_tested() && value > state.t) value = 2 * state.t - value;
    if (!behind && some_unreached && random.one_in(3)) value = unreached;
    value = std::max(value, 0.0);
  }
  return draw;
}

double least_t(const Probe& probe, const State& state) {
  double least = 0;
  for (int j = 0; !state.is_t(j) && probe.is_tested(); ++j) {
    if (state.star->is_behind(state.p, j)) least = std::max(least, state.values[j]);
  }
  return least;
}

std::vector<int> draw_batch(const Probe& probe, Random& random, State& state) {
  std::vector<int> batch = random.some(state.star->direction_count(), 1 + random.below(20));
  if (std::find(batch.begin(), batch.end(), state.p) == batch.end())
    batch[random.below(batch.size())] = state.p;
  for (int j = 0; !state.is_t(j) && probe.is_tested(); ++j) {
    const auto is_ahead_of_it = [&](int p) { return state.star->is_behind(p, j); };
    if (state.values[j] > state.t && std::any_of(batch.begin(), batch.end(), is_ahead_of_it)) {
      state.values[j] = std::max(0.0, state.values[j] < unreached ? 2 * state.t - state.values[j] : state.t);
    }
  }
  return batch;
}

}  // namespace inward::checking
