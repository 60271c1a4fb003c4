#include "commands/check/probe.hpp"

#include <fmt/format.h>

#include <algorithm>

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
    if (parameter.type != INWARD_FIELD) continue;
    const Field& field = assembly_.fields()[state.fields.size()];
    double value = field.at(trial_.domain(), nodes_[which]);
    if (vary && field.is_constant() && value == parameter.number) {
      value += (value == 0 ? 1 : value) * random.uniform(-field_variation, field_variation);
      value = std::min(std::max(value, parameter.least), parameter.most);
    }
    state.fields.push_back(value);
  }
  state.values.resize(star.sample_count());
  for (int j = 0; j < star.sample_count(); ++j) state.lengths.push_back(norm(star.place(j)));
  state.offsets = star.neighbours().offsets;
  state.neighbour_rhs.assign(star.neighbours().count(), 1);
  state.planes.assign(star.direction_count(), 1);
  return state;
}

// What the equation did not declare is null, as it may be in a solve.
template <class Call>
std::vector<double> Probe::call(const State& state, std::span<const int> batch, const char* what,
                                Call call) const {
  const Star& star = *state.star;
  const auto only_if = [](bool wanted, const auto& list) { return wanted ? list.data() : nullptr; };
  const bool oriented = !assembly_.has_trait(INWARD_ISOTROPIC);
  const std::size_t padded = (batch.size() + 7) / 8 * 8;
  std::vector<std::int32_t> directions(batch.begin(), batch.end()), mass_rows;
  directions.resize(padded, batch[0]);
  std::vector<double> planes, masses, out(padded, NAN);
  if (assembly_.needs(INWARD_PLANE)) {
    for (const int p : directions) planes.push_back(state.planes[p]);
  }
  if (assembly_.needs(INWARD_MASS)) {
    masses = masses_of(state, directions);
    mass_rows.resize(star.neighbours().count());
    std::iota(mass_rows.begin(), mass_rows.end(), 1);
  }
  const inward_layout layout = star.layout().raw(equation().terms().needs);
  const inward_site site{
      .size = sizeof site,
      .dimension = star.dimension(),
      .position = state.position.data(),
      .rhs = state.rhs,
      .fields = state.fields.data(),
      .guess = state.guess,
      .neighbour_count = star.neighbours().count(),
      .values = state.values.data(),
      .lengths = state.lengths.data(),
      .offsets = only_if(oriented, state.offsets),
      .neighbour_rhs = only_if(assembly_.needs(INWARD_NEIGHBOUR_RHS), state.neighbour_rhs),
      .layout = &layout,
      .units = only_if(oriented && !star.has_chords(), star.units()),
      .behind_masks = only_if(assembly_.needs(INWARD_NEIGHBOURS | INWARD_MASS), star.masks()),
      .mask_stride = star.mask_stride(),
      .count = static_cast<std::int32_t>(batch.size()),
      .directions = directions.data(),
      .planes = only_if(!planes.empty(), planes),
      .masses = only_if(!masses.empty(), masses),
      .mass_rows = only_if(!masses.empty(), mass_rows),
      .mass_stride = static_cast<std::int32_t>(padded)};
  const auto fault = [&](const std::string& cause, int p) {
    State shown = state;
    if (p >= 0 && p < star.direction_count()) shown.p = p;
    return Counterexample(fmt::format("{} {}\n{}", what, cause, describe(shown)));
  };
  Failure failure;
  if (call(&site, out.data(), &failure) != 0) throw fault("threw: " + failure.text(), failure.direction);
  out.resize(batch.size());
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    if (std::isnan(out[slot])) throw fault("is NaN", batch[slot]);
  }
  return out;
}

std::vector<double> Probe::residuals(const Instance& equation, const State& state,
                                     std::span<const int> batch) const {
  return call(state, batch, "F_h", [&](const inward_site* site, double* out, Failure* failure) {
    return calls().residuals(equation.self(), site, state.t, out, failure);
  });
}

std::vector<double> Probe::plain_residuals(const State& state, std::span<const int> batch) const {
  return call(state, batch, "F_h", [&](const inward_site* site, double* out, Failure* failure) {
    return calls().plain_residuals(equation().self(), site, state.t, out, failure);
  });
}

std::vector<double> Probe::roots(const Instance& equation, const State& state, std::span<const int> batch,
                                 double limit, bool least_only) const {
  return call(state, batch, "its root", [&](const inward_site* site, double* out, Failure* failure) {
    return calls().roots(equation.self(), site, limit, least_only ? 1 : 0, out, failure);
  });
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
    if (parameter.type == INWARD_FIELD) text += fmt::format(", {} = {:g}", parameter.name, *field++);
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
