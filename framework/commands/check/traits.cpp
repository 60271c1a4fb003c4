// The solver takes an equation's traits on trust, so a false one gives a wrong answer in silence. The others
// are tested elsewhere: isotropic by withholding what it does not read, test_optional, no_test and signed_rhs
// by the states of F1 to F3, moves_dents with `continuous`, and needs_no_boundary by a solve.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 100;

std::vector<int> neighbours_behind(const State& state) {
  std::vector<int> behind;
  for (int j = 0; j < state.star->neighbours().count(); ++j) {
    if (state.star->is_behind(state.p, j)) behind.push_back(j);
  }
  return behind;
}

void require_test_implied(const Probe& probe, Draw draw, Random& random) {
  State& state = draw.state;
  const std::vector<int> behind = neighbours_behind(state);
  if (behind.empty()) return;
  // The others are as low as can be, which is the hardest case for a monotone F_h.
  const int above = behind[random.below(behind.size())];
  std::ranges::fill(state.values, std::min(0.0, first_t(probe, state) - draw.step));
  state.values[above] = state.t + draw.step;
  if (probe.residual(state) < 0) return;
  Probe::simplify(state, above, [&](const State& s) { return probe.residual(s) >= 0; });
  throw Counterexample(fmt::format(
      "trait::test_implied does not hold\nF_h is {:g}, although {} = {:g} is behind p and above t\n{}",
      probe.residual(state), state.name(above), state.values[above], probe.describe(state, above)));
}

void require_strict(const Probe& probe, State state) {
  std::fill(state.values.begin(), state.values.end(), state.t);
  if (state.rhs <= 0 || probe.residual(state) < 0) return;
  // The promise is for where the density is positive, and a front that needs no boundary starts at a node
  // with nothing behind it.
  const Assembly& assembly = probe.assembly();
  if (assembly.needs(INWARD_PLANE) && state.planes[state.p] == 0) return;
  if (assembly.needs(INWARD_MASS) && !probe.has_mass_behind(state)) return;
  if (assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) && neighbours_behind(state).empty()) return;
  throw Counterexample(
      fmt::format("trait::strict does not hold\nF_h is {:g} on a constant function, and must be below 0\n{}",
                  probe.residual(state), probe.describe(state)));
}

void require_rhs_ignored(const Probe& probe, const State& state) {
  State other = state;
  other.rhs += 1;
  for (double& rhs : other.neighbour_rhs) rhs += 1;
  if (probe.residual(state) == probe.residual(other)) return;
  throw Counterexample(fmt::format(
      "trait::ignores_rhs does not hold\nraising f from {:g} to {:g} changed F_h from {:g} to {:g}",
      state.rhs, other.rhs, probe.residual(state), probe.residual(other)));
}

}  // namespace

void check_traits(const Exam& exam, const Probe& probe) {
  exam.begin("its traits");
  const Assembly& assembly = probe.assembly();
  Random random;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    const Draw draw = draw_state(probe, random, index);
    if (assembly.has_trait(INWARD_TEST_IMPLIED)) require_test_implied(probe, draw, random);
    if (assembly.has_trait(INWARD_STRICT)) require_strict(probe, draw.state);
    if (assembly.has_trait(INWARD_IGNORES_RHS)) require_rhs_ignored(probe, draw.state);
  }
  const std::vector<std::string> names =
      trait_names(probe.equation().terms().traits &
                  (INWARD_TEST_IMPLIED | INWARD_STRICT | INWARD_IGNORES_RHS | INWARD_ISOTROPIC));
  if (!names.empty()) exam.found(fmt::format("traits hold ({})", fmt::join(names, ", ")));
}

}  // namespace inward::checking
