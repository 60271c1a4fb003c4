#include "commands/check/probe.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "scheme/call.hpp"

namespace inward::checking {

namespace {

constexpr std::size_t most_samples_shown = 8;

}  // namespace

std::string State::name(int index) const {
  if (is_t(index)) return "t";
  if (!star->layout().behind.empty() && index == star->layout().behind[p]) return "u(x-p)";
  const Point offset = scaled(star->place(index), lengths[index] / norm(star->place(index)));
  return fmt::format("u(x+{})", spell(offset));
}

double State::slope() const {
  double steepest = 0;
  for (std::size_t j = 0; j < values.size(); ++j) steepest = std::max(steepest, (t - values[j]) / lengths[j]);
  return steepest;
}

void State::set_arm(int sample, double share) {
  lengths[sample] = share * norm(star->place(sample));
  for (int axis = 0; axis < star->dimension() && sample < star->neighbours().count(); ++axis)
    offsets[sample * star->dimension() + axis] = share * star->place(sample)[axis];
}

State plain_state(const Star& star, int p) {
  State state{&star, p};
  state.values.resize(star.sample_count());
  state.lengths.resize(star.sample_count());
  state.offsets = star.neighbours().offsets;
  for (int j = 0; j < star.sample_count(); ++j) state.set_arm(j, 1);
  state.neighbour_rhs.assign(star.neighbours().count(), 1);
  state.planes.assign(star.direction_count(), 1);
  return state;
}

bool Probe::has_whole_arms(const State& state) {
  for (int j = 0; !state.is_t(j); ++j) {
    if (state.lengths[j] != norm(state.star->place(j))) return false;
  }
  return true;
}

bool Probe::has_mass_behind(const State& state) const {
  const std::vector<double> rows = masses(state, {&state.p, 1});
  for (int j = 0; j < state.star->neighbours().count(); ++j) {
    if (state.star->is_behind(state.p, j) && rows[j + 1] < rows[0]) return true;
  }
  return false;
}

// What the equation did not declare is null, as it may be in a solve.
template <class Ask>
std::vector<double> Probe::call(const Instance& equation, const State& state, std::span<const int> batch,
                                Ask ask) const {
  const Star& star = *state.star;
  std::vector<std::int32_t> directions(batch.begin(), batch.end()), mass_rows(star.neighbours().count());
  directions.resize(whole_blocks(static_cast<int>(batch.size())), batch[0]);
  std::iota(mass_rows.begin(), mass_rows.end(), 1);
  std::vector<double> planes(directions.size());
  for (std::size_t slot = 0; slot < planes.size(); ++slot) planes[slot] = state.planes[directions[slot]];
  const std::vector<double> masses =
      assembly().needs(INWARD_MASS) ? this->masses(state, directions) : std::vector<double>();
  const auto if_needed = [&](std::uint64_t features, const auto& list) {
    return assembly().needs(features) ? list.data() : nullptr;
  };
  const inward_layout layout = star.raw(equation.terms().needs);
  EquationCall site(equation, star.dimension());
  site.set_node(state.position.data(), state.rhs, state.fields.data());
  site.set_guess(state.guess);
  site.set_samples(star.neighbours().count(), state.values.data(), state.lengths.data(), state.offsets.data(),
                   state.neighbour_rhs.data());
  site.set_directions(&layout, star.has_chords() ? nullptr : star.units().data(),
                      if_needed(INWARD_NEIGHBOURS | INWARD_MASS, star.masks()));
  site.set_batch(
      {directions.data(), batch.size()},
      {if_needed(INWARD_PLANE, planes), if_needed(INWARD_MASS, masses), if_needed(INWARD_MASS, mass_rows)});
  try {
    const std::span<const double> out = ask(site);
    return {out.begin(), out.end()};
  } catch (const EquationFailure& failure) {
    State shown = state;
    if (failure.direction >= 0 && failure.direction < star.direction_count()) shown.p = failure.direction;
    throw Counterexample(fmt::format("{} {}\n{}", failure.form,
                                     failure.thrown.empty() ? "is NaN" : "threw: " + failure.thrown,
                                     describe(shown)));
  }
}

std::vector<double> Probe::residuals(const Instance& equation, const State& state,
                                     std::span<const int> batch) const {
  return call(equation, state, batch, [&](EquationCall& site) { return site.residuals(state.t); });
}

std::vector<double> Probe::plain_residuals(const State& state, std::span<const int> batch) const {
  return call(equation(), state, batch, [&](EquationCall& site) { return site.plain_residuals(state.t); });
}

std::vector<double> Probe::roots(const Instance& equation, const State& state, std::span<const int> batch,
                                 double limit, bool least_only) const {
  return call(equation, state, batch, [&](EquationCall& site) { return site.roots(limit, least_only); });
}

std::string Probe::describe(const State& state, int named) const {
  const Star& star = *state.star;
  std::string text = fmt::format("at x = {}", spell(state.position));
  if (!star.layout().behind.empty()) {
    text += fmt::format(", p = {}",
                        spell(scaled(star.unit(state.p), state.lengths[star.layout().behind[state.p]])));
  } else if (!star.has_chords()) {
    text += fmt::format(", p {} {}", star.layout().cones.empty() ? "=" : "in the cone about",
                        spell(star.unit(state.p)));
  }
  if (!assembly().has_trait(INWARD_IGNORES_RHS)) text += fmt::format(", f = {:g}", state.rhs);
  if (assembly().needs(INWARD_PLANE)) text += fmt::format(", integral = {:g}", state.planes[state.p]);
  auto field = state.fields.begin();
  for (const inward_parameter& parameter : equation().plugin().parameters) {
    const auto first = std::exchange(field, field + field_count(parameter, star.dimension()));
    if (field != first && parameter.name != std::string_view("*"))
      text += fmt::format(", {} = {:g}", parameter.name, fmt::join(first, field, ";"));
  }
  if (!state.is_t(named)) text += fmt::format(", t = {:g}", state.t);

  std::vector<std::string> samples;
  for (int j = 0; j < star.sample_count(); ++j) {
    if (j == named || state.values[j] == state.t) continue;
    samples.push_back(fmt::format("{} = {:g}", state.name(j), state.values[j]));
    if (!star.layout().behind.empty() && j == star.layout().behind[state.p]) {
      std::swap(samples.front(), samples.back());
    }
  }
  const bool all = samples.size() <= most_samples_shown;
  const std::string rest =
      all ? fmt::format("every {}sample is {:g}",
                        samples.empty() && (named < 0 || state.is_t(named)) ? "" : "other ", state.t)
          : fmt::format("and {} more samples differ from t", samples.size() - 1);
  if (!all) samples.resize(1);
  samples.push_back(rest);
  return fmt::format("{}\nwhere {}{}", text, fmt::join(samples, ", "), state.extreme ? extreme_advice : "");
}

void Probe::simplify(State& state, int kept, const std::function<bool(const State&)>& is_wrong) {
  for (int j = 0; !state.is_t(j); ++j) {
    if (j == kept || state.values[j] == state.t) continue;
    const double was = std::exchange(state.values[j], state.t);
    if (!is_wrong(state)) state.values[j] = was;
  }
}

}  // namespace inward::checking
