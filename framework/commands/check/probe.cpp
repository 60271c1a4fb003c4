#include "commands/check/probe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "scheme/call.hpp"

namespace inward::checking {

namespace {

constexpr std::size_t node_count = 8, most_samples_shown = 8;
// A field at its default varies by this share: enough to matter, and too little to break a relation between
// two fields, such as that of a positive definite matrix.
constexpr double field_variation = 0.3;

Options plugin_options(const Exam& exam) {
  Options options;
  options.set("equation", exam.spec);
  for (const char* key : {"neighborhood", "stencil"}) {
    if (!exam.option(key).empty()) options.set(key, exam.option(key));
  }
  return options;
}

// Row 0 is for x, and row j + 1 for neighbour j. The density is even across each slab.
std::vector<double> masses_of(const State& state, const std::vector<std::int32_t>& directions) {
  const Star& star = *state.star;
  const std::size_t rank = star.dimension();
  std::vector<double> masses;
  for (int j = -1; j < star.neighbours().count(); ++j) {
    for (const int p : directions) {
      const double rise = j < 0 ? 0 : dot(star.unit(p), {&state.offsets[j * rank], rank});
      masses.push_back(state.planes[p] * std::max(0.0, 0.5 + rise));
    }
  }
  return masses;
}

}  // namespace

std::string State::name(int index) const {
  if (is_t(index)) return "t";
  if (!star->layout().behind.empty() && index == star->layout().behind[p]) return "u(x-p)";
  const Point offset = scaled(star->place(index), lengths[index] / norm(star->place(index)));
  return fmt::format("u(x+{})", spell(offset));
}

Probe::Probe(const Exam& exam, const Scene& scene)
    : trial_(exam, scene, plugin_options(exam)),
      assembly_(trial_.problem(), exam.catalog, trial_.settings()),
      nodes_(trial_.inner_nodes(node_count)) {
  for (const std::uint32_t node : nodes_) {
    stars_.emplace_back(assembly_.stencil(), neighbours_of(assembly_.neighborhood(), trial_.domain(), node),
                        equation().terms().needs);
    if (scene.grid) break;
  }
}

State Probe::blank(Random& random, bool vary) const {
  const std::size_t which = random.below(nodes_.size());
  const Star& star = stars_[which % stars_.size()];
  State state{&star, random.below(star.direction_count())};
  state.position.resize(star.dimension());
  trial_.domain().position(nodes_[which], state.position.data());
  for (const inward_parameter& parameter : equation().plugin().parameters) {
    for (int component = 0; component < field_count(parameter, star.dimension()); ++component) {
      const Field& field = assembly_.fields()[state.fields.size()];
      double value = field.at(trial_.domain(), nodes_[which]);
      if (vary && field.is_constant() && value == parameter.number) {
        value += (value == 0 ? 1 : value) * random.uniform(-field_variation, field_variation);
        value = std::min(std::max(value, parameter.least), parameter.most);
      }
      state.fields.push_back(value);
    }
  }
  state.values.resize(star.sample_count());
  for (int j = 0; j < star.sample_count(); ++j) state.lengths.push_back(norm(star.place(j)));
  state.offsets = star.neighbours().offsets;
  state.neighbour_rhs.assign(star.neighbours().count(), 1);
  state.planes.assign(star.direction_count(), 1);
  return state;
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
      assembly_.needs(INWARD_MASS) ? masses_of(state, directions) : std::vector<double>();
  const auto if_needed = [&](std::uint64_t features, const auto& list) {
    return assembly_.needs(features) ? list.data() : nullptr;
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
  if (!assembly_.has_trait(INWARD_IGNORES_RHS)) text += fmt::format(", f = {:g}", state.rhs);
  if (assembly_.needs(INWARD_PLANE)) text += fmt::format(", integral = {:g}", state.planes[state.p]);
  auto field = state.fields.begin();
  for (const inward_parameter& parameter : equation().plugin().parameters) {
    const auto first = std::exchange(field, field + field_count(parameter, star.dimension()));
    if (field != first) text += fmt::format(", {} = {:g}", parameter.name, fmt::join(first, field, ";"));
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
  return fmt::format("{}\nwhere {}", text, fmt::join(samples, ", "));
}

void Probe::simplify(State& state, int kept, const std::function<bool(const State&)>& is_wrong) {
  for (int j = 0; !state.is_t(j); ++j) {
    if (j == kept || state.values[j] == state.t) continue;
    const double was = std::exchange(state.values[j], state.t);
    if (!is_wrong(state)) state.values[j] = was;
  }
}

}  // namespace inward::checking
