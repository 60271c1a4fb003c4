#include <fmt/format.h>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

// The draws after the usual ones are many, and so each raises fewer samples.
constexpr int usual_draws = 160, usual_samples = 24, later_samples = 4;
constexpr int climb_steps = 32;

// The samples that the layout names for p, t, and some of the rest.
std::vector<int> variables_to_raise(const State& state, Random& random, int others) {
  const Star& star = *state.star;
  std::vector<int> variables = star.samples_along(state.p);
  const auto append = [&](const auto& list) { variables.insert(variables.end(), list.begin(), list.end()); };
  append(star.layout().axes);
  if (star.frame_count(state.p) > 0) {
    append(star.frame(state.p, 0));
    append(star.frame(state.p, random.below(star.frame_count(state.p))));
  }
  variables.push_back(state.variable_count() - 1);
  append(random.some(star.sample_count(), others));
  return variables;
}

bool is_wrong_way(const State& state, int variable, double before, double after) {
  return (state.is_t(variable) ? before - after : after - before) > rounding_of(state, before, after);
}

State with(State state, int variable, double value) {
  state.variable(variable) = value;
  return state;
}

// A power below 1 makes much of a rounding near 0, so t is moved by one, in F_h's favour.
bool is_beyond_rounding(const Probe& probe, State before, int variable, double raised) {
  State after = with(before, variable, raised);
  const double rounding = rounding_of_u(before) * (before.is_t(variable) ? -1 : 1);
  before.t += rounding;
  after.t -= rounding;
  return is_wrong_way(before, variable, probe.residual(before), probe.residual(after));
}

bool is_counterexample(const Probe& probe, const State& state, int variable, double raised) {
  return is_beyond_rounding(probe, state, variable, raised) &&
         !(is_inert(probe, state) && is_inert(probe, with(state, variable, raised)));
}

[[noreturn]] void report(const Probe& probe, State state, int variable, double raised) {
  Probe::simplify(state, variable,
                  [&](const State& s) { return is_counterexample(probe, s, variable, raised); });
  const auto behind = state.star->layout().behind;
  const bool test_fails =
      (!state.is_t(variable) && raised > state.t && state.star->is_behind(state.p, variable)) ||
      (!behind.empty() && state.values[behind[state.p]] > state.t);
  throw Counterexample(fmt::format(
      "F_h is not monotone (F1)\nraising {} from {:g} to {:g} {} F_h from {:g} to {:g}\n{}{}",
      state.name(variable), state.variable(variable), raised, state.is_t(variable) ? "lowered" : "raised",
      probe.residual(state), probe.residual(with(state, variable, raised)), probe.describe(state, variable),
      probe.assembly().has_trait(INWARD_TEST_OPTIONAL | INWARD_TEST_IMPLIED) && test_fails
          ? "\nthe subdifferential test fails here, but its traits say that the solver may skip the test"
          : ""));
}

double raised_value(const Probe& probe, const Draw& draw, int variable) {
  const State& state = draw.state;
  if (state.is_t(variable)) return state.t + draw.step;
  const double raised = state.values[variable] + draw.step;
  return probe.is_tested() && state.star->is_behind(state.p, variable) ? std::min(raised, state.t) : raised;
}

class Raiser {
 public:
  explicit Raiser(const Probe& probe) : probe_(probe) {}

  bool always_right() const { return always_right_; }

  // Raises one variable of a state whose F_h is `before`, and returns F_h then.
  double raise(State& state, int variable, double raised, double before) {
    const double was = std::exchange(state.variable(variable), raised), after = probe_.residual(state);
    if (!is_wrong_way(state, variable, before, after)) return after;
    const State earlier = with(state, variable, was);
    if (is_counterexample(probe_, earlier, variable, raised)) report(probe_, earlier, variable, raised);
    always_right_ = always_right_ && !is_beyond_rounding(probe_, earlier, variable, raised);
    return after;
  }

  // Of many samples few may matter at a time. So raise many at once, and then look for the one at fault.
  void raise_together(Draw draw, Random& random, double before) {
    State raised = draw.state;
    for (int j = 0; !raised.is_t(j); ++j) {
      if (random.one_in(2)) raised.values[j] = raised_value(probe_, draw, j);
    }
    if (!is_wrong_way(raised, 0, before, probe_.residual(raised))) return;
    for (int j = 0; !raised.is_t(j); ++j) before = raise(draw.state, j, raised.values[j], before);
  }

  // Takes t all the way that the solver does, through every lesser slope.
  void climb(State state) {
    const double last = state.t, first = state.t = first_t(probe_, state);
    double before = probe_.residual(state);
    for (int i = 1; i <= climb_steps; ++i)
      before = raise(state, state.variable_count() - 1, first + (last - first) * i / climb_steps, before);
  }

 private:
  const Probe& probe_;
  bool always_right_ = true;
};

}  // namespace

void check_monotonicity(const Exam& exam, const Probe& probe) {
  exam.begin("whether F_h is monotone");
  Random random;
  Raiser raiser(probe);
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    Draw draw = draw_state(probe, random, index);
    State& state = draw.state;
    const double before = probe.residual(state);
    for (const int variable :
         variables_to_raise(state, random, index < usual_draws ? usual_samples : later_samples)) {
      const double was = state.variable(variable);
      raiser.raise(state, variable, raised_value(probe, draw, variable), before);
      state.variable(variable) = was;
    }
    raiser.raise_together(draw, random, before);
    if (index % 4 == 3) raiser.climb(state);
  }
  exam.found(raiser.always_right() ? "monotone (F1)" : "monotone (F1) wherever F_h can be 0");
}

}  // namespace inward::checking
