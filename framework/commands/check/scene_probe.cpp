#include "commands/check/scene_probe.hpp"

#include <algorithm>

#include "commands/check/properties.hpp"

namespace inward::checking {

namespace {

constexpr std::size_t star_count = 8;
// Of the draws from `round_draws` on, half are extreme. From `mild_draws` on, all are.
constexpr int round_draws = 24, mild_draws = 160;
// The slope, f and |u| of an extreme state are from 1 over this, to this.
constexpr double extreme_size = 1e3;
// A step is at least this share of |u|, or rounding would pass for a jump.
constexpr double least_step = 1e-4;
// A field at its default varies by this share: enough to matter, and too little to break a relation between
// two fields, such as that of a positive definite matrix.
constexpr double field_variation = 0.3;

void vary_data(State& state, Random& random) {
  const bool none = random.one_in(16);
  state.rhs = none ? 0 : random.magnitude(0.1, 5);
  state.extreme = state.extreme || none;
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
    state.set_arm(j, distance / std::max(distance, -dot(inward, star.place(j))));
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

// Scales and shifts u, and scales f. The sizes are spread evenly over the decades, and not at random, so that
// a few hundred draws leave no gap of 10% in any of them.
void make_extreme(Draw& draw, Random& random, int index) {
  State& state = draw.state;
  const Point shares = spread_point(index, 3);
  const auto size = [&](int i) { return std::pow(extreme_size, 2 * shares[i] - 1); };
  const std::vector<int> along = state.star->samples_along(state.p);
  const double slope =
      along.empty() ? state.slope() : std::abs(state.t - state.values[along[0]]) / state.lengths[along[0]];
  const double factor = size(0) / (slope > 0 ? slope : draw.step / state.lengths[0]);
  draw.step *= factor;
  const double t = std::min(size(1), draw.step / least_step) * (random.one_in(2) ? -1 : 1);
  for (double& value : state.values) value = t + factor * (value - state.t);
  state.t = t;
  state.floor = std::min(t, std::ranges::min(state.values)) - draw.step;
  state.extreme = true;
  if (state.rhs == 0) return;
  for (double& rhs : state.neighbour_rhs) rhs *= size(2) / state.rhs;
  for (double& plane : state.planes) plane *= size(2);
  state.rhs = size(2);
}

}  // namespace

SceneProbe::SceneProbe(const Exam& exam, const Scene& scene)
    : trial_(exam, scene, equation_options(exam)),
      assembly_(trial_.problem(), exam.catalog, trial_.settings()),
      thorough_(scene.thorough) {
  for (const std::uint32_t node : trial_.inner_nodes(scene.grid ? 1 : star_count)) {
    stars_.emplace_back(assembly_.stencil(), neighbours_of(assembly_.neighborhood(), trial_.domain(), node),
                        assembly_.equation().terms().needs);
  }
}

State SceneProbe::blank(Random& random, bool vary) const {
  const Star& star = stars_[random.below(stars_.size())];
  State state = plain_state(star, random.below(star.direction_count()));
  const Domain& domain = trial_.domain();
  std::size_t node = random.below(domain.count);
  while (trial_.problem().roles[node] != Role::unknown) node = random.below(domain.count);
  state.position.resize(star.dimension());
  domain.position(node, state.position.data());
  state.extreme = std::ranges::min(state.position) < 0;
  for (const inward_parameter& parameter : equation().plugin().parameters) {
    for (int component = 0; component < field_count(parameter, star.dimension()); ++component) {
      const Field& field = assembly_.fields()[state.fields.size()];
      double value = field.at(domain, node);
      if (vary && field.is_constant() && value == parameter.number) {
        value += (value == 0 ? 1 : value) * random.uniform(-field_variation, field_variation);
        value = std::min(std::max(value, parameter.least), parameter.most);
      }
      state.fields.push_back(value);
    }
  }
  return state;
}

Draw SceneProbe::draw(Random& random, int index) const {
  Draw draw{blank(random, index >= round_draws), 0.1};
  State& state = draw.state;
  state.t = 0.5;
  if (index < round_draws) {
    const int tenths = index % 2 == 0 ? 5 : 10;
    for (double& value : state.values) value = random.below(tenths) / 10.0;
    return draw;
  }
  vary_data(state, random);
  if (!assembly_.has_trait(INWARD_BOUNDARY_AT_NODES) && random.one_in(4)) cut_arms(state, random);
  draw.step = random.one_in(2) ? make_smooth(state, random) : make_rough(state, random);
  if (index >= mild_draws || random.one_in(2)) make_extreme(draw, random, index);
  for (double& value : state.values) value = std::max(value, state.floor);
  if (assembly_.has_trait(INWARD_SIGNED_RHS)) {
    state.floor = -far_root;
    const double sign = random.one_in(2) ? -1 : 1;
    state.rhs *= sign;
    for (double& rhs : state.neighbour_rhs) rhs *= sign;
  }
  // Only a first-order equation is solved by marching a front.
  const bool some_unreached = !assembly_.is_second_order() && random.one_in(8);
  for (int j = 0; some_unreached && !state.is_t(j); ++j) {
    if (!state.star->is_behind(state.p, j) && random.one_in(3)) state.values[j] = unreached;
  }
  return draw;
}

// The density is even across each slab.
std::vector<double> SceneProbe::masses(const State& state, std::span<const std::int32_t> directions) const {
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

}  // namespace inward::checking
