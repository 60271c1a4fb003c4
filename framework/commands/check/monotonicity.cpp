#include <fmt/format.h>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

constexpr int draws = 160, random_samples = 24;

// The samples that the layout names for p, t, and some of the rest.
std::vector<int> variables_to_raise(const State& state, Random& random) {
  const Star& star = *state.star;
  const LayoutArrays& layout = star.layout();
  std::vector<int> variables(layout.axes.begin(), layout.axes.end());
  const auto append = [&](const auto& list) { variables.insert(variables.end(), list.begin(), list.end()); };
  if (!layout.behind.empty()) variables.push_back(layout.behind[state.p]);
  if (!layout.cones.empty()) append(star.cone(state.p));
  if (star.frame_count(state.p) > 0) {
    append(star.frame(state.p, 0));
    append(star.frame(state.p, random.below(star.frame_count(state.p))));
  }
  variables.push_back(state.variable_count() - 1);
  append(random.some(star.sample_count(), random_samples));
  return variables;
}

bool is_wrong_way(const State& state, int variable, double before, double after) {
  return (state.is_t(variable) ? before - after : after - before) > rounding_of(state, before, after);
}

[[noreturn]] void report(const Probe& probe, State state, int variable, double raised) {
  const auto after = [&](State changed) {
    changed.variable(variable) = raised;
    return probe.residual(changed);
  };
  Probe::simplify(state, variable,
                  [&](const State& s) { return is_wrong_way(s, variable, probe.residual(s), after(s)); });
  const bool test_fails =
      !state.is_t(variable) && raised > state.t && state.star->is_behind(state.p, variable);
  throw Counterexample(fmt::format(
      "F_h is not monotone (F1)\nraising {} from {:g} to {:g} {} F_h from {:g} to {:g}\n{}{}",
      state.name(variable), state.variable(variable), raised, state.is_t(variable) ? "lowered" : "raised",
      probe.residual(state), after(state), probe.describe(state, variable),
      test_fails || (!probe.is_tested() && !state.star->layout().behind.empty() &&
                     state.values[state.star->layout().behind[state.p]] > state.t)
          ? "\nthe subdifferential test fails here, but its traits say that the solver may skip the test"
          : ""));
}

double raised_value(const Probe& probe, const Draw& draw, int variable) {
  const State& state = draw.state;
  if (state.is_t(variable)) return state.t + draw.step;
  const double raised = state.values[variable] + draw.step;
  return probe.is_tested() && state.star->is_behind(state.p, variable) ? std::min(raised, state.t) : raised;
}

// Of many samples few may matter at a time. So raise many at once, and then look for the one at fault.
void raise_together(const Probe& probe, Draw draw, Random& random, double before) {
  State raised = draw.state;
  for (int j = 0; !raised.is_t(j); ++j) {
    if (random.one_in(2)) raised.values[j] = raised_value(probe, draw, j);
  }
  if (!is_wrong_way(raised, 0, before, probe.residual(raised))) return;
  for (int j = 0; !raised.is_t(j); ++j) {
    const State earlier = draw.state;
    draw.state.values[j] = raised.values[j];
    const double after = probe.residual(draw.state);
    if (is_wrong_way(earlier, j, std::exchange(before, after), after))
      report(probe, earlier, j, raised.values[j]);
  }
}

}  // namespace

void check_monotonicity(const Exam& exam, const Probe& probe) {
  exam.begin("whether F_h is monotone");
  Random random;
  for (int index = 0; index < draws; ++index) {
    Draw draw = draw_state(probe, random, index);
    State& state = draw.state;
    const double before = probe.residual(state);
    for (const int variable : variables_to_raise(state, random)) {
      const double raised = raised_value(probe, draw, variable),
                   was = std::exchange(state.variable(variable), raised);
      const double after = probe.residual(state);
      state.variable(variable) = was;
      if (is_wrong_way(state, variable, before, after)) report(probe, state, variable, raised);
    }
    raise_together(probe, draw, random, before);
  }
  exam.found("monotone (F1)");
}

}  // namespace inward::checking
