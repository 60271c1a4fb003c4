// F3, on quadratics. A sample takes the quadratic's value at its own place, the gradient lies along a
// direction of the stencil, and the principal curvatures along one of its frames. That takes the stencil's
// errors away, and what is left must vanish with h. Chords cannot be lined up so, and there it falls with
// d-theta.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "commands/check/properties.hpp"
#include "commands/check/quadratic.hpp"
#include "commands/check/scene_probe.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 60;
constexpr std::size_t kept_draws = 24;  // the worst, for the finer scenes
// The longest arm, as a share of the box, where the arms alone are shortened.
constexpr double short_arm = 1e-4;
// Errors are root mean squares. One below `vanished` passes, and so does one below `small` that the two
// refinements cut to `fallen` of what it was, and the last to `falling`. One that is falling is no failure.
constexpr double vanished = 2e-3, small = 0.05, fallen = 0.5, falling = 0.9;
// Without the subdifferential test the best direction may lie between two of the stencil's, and so the
// maximum may fall short of H by this. It may never be above.
constexpr double shortfall = 0.15;

struct Shape {
  double length;        // over which the gradient changes by about its own size
  bool convex = false;  // or else concave
  bool square = false;  // the Hessian's axes are those of the stencil too
};

// The direction of the gradient comes first.
std::vector<Point> draw_basis(const Probe& probe, const State& state, Random& random, bool square) {
  const Star& star = *state.star;
  std::vector<Point> basis;
  if (!star.has_chords()) extend_basis(basis, star.unit(state.p));
  if (star.frame_count(state.p) > 0) {
    const int index = probe.assembly().needs(INWARD_FRAMES) ? random.below(star.frame_count(state.p)) : 0;
    for (const int sample : star.frame(state.p, index)) extend_basis(basis, star.place(sample));
  }
  const auto axes = star.layout().axes;
  for (const int i : random.some(static_cast<int>(axes.size()), square ? static_cast<int>(axes.size()) : 0))
    extend_basis(basis, star.place(axes[i]));
  while (std::ssize(basis) < star.dimension()) extend_basis(basis, random.unit(star.dimension()));
  return basis;
}

// What a state has that the PDE may read: x, f, the fields, u, and a gradient of the right length.
struct Datum {
  Quadratic flat;
  double slope;
  bool extreme;
  double error = 0;
  std::string example = {};
  bool far_from_zero = false;  // F_h and H have one sign, and no f and no factor on u makes H vanish
};

class Comparer {
 public:
  Comparer(const Probe& probe, const Shape& shape, bool shorten)
      : probe_(probe), shape_(shape), shorten_(shorten) {}

  // Sets the error of each, and returns their root mean square.
  double compare(std::vector<Datum>& data) {
    for (Datum& datum : data) compare(datum);
    const bool few_far = 2 * std::ranges::count(data, true, &Datum::far_from_zero) < std::ssize(data);
    double squares = 0;
    for (Datum& datum : data) {
      if (datum.far_from_zero && few_far) datum.error = 0;
      squares += datum.error * datum.error;
    }
    return std::sqrt(squares / static_cast<double>(data.size()));
  }

 private:
  void compare(Datum& datum) {
    state_ = probe_.blank(random_, false);
    const double share = shorten_ ? short_arm * shape_.length / std::ranges::max(state_.lengths) : 1;
    for (int j = 0; shorten_ && !state_.is_t(j); ++j) state_.set_arm(j, share);
    Quadratic u = draw_quadratic(datum);
    // A finer scene has its own place.
    if (!shorten_) u.position = state_.position;
    const double exact = continuous_operator(probe_.equation(), u);
    if (std::isnan(exact)) throw Counterexample("`continuous` is NaN\n" + u.describe());
    datum.error = error_at(u, exact, share);
    datum.far_from_zero = false;
    if (datum.error <= vanished) return;
    // The solver reads only the sign of F_h, so it is enough that F_h and H vanish together.
    const std::optional<Quadratic> solution = balanced(u);
    if (solution) datum.error = std::min(datum.error, error_at(*solution, 0, share));
    const double value = scheme(u, share);
    datum.far_from_zero = !solution && value * exact > 0;
    datum.example = fmt::format("{} is {:.5g} and `continuous` is {:.5g}\n{}{}",
                                takes_largest() ? "the largest F_h over all directions" : "F_h", value, exact,
                                u.describe(), datum.extreme ? extreme_advice : "");
  }

  Quadratic draw_quadratic(const Datum& datum) {
    const std::vector<Point> basis = draw_basis(probe_, state_, random_, shape_.square);
    Quadratic u = datum.flat;
    u.gradient = scaled(basis[0], datum.slope);
    const double size = datum.slope / shape_.length;
    for (const Point& axis : basis) {
      u.bend(axis, axis, size * random_.uniform(1, 3) * (shape_.convex ? 1 : -1));
      if (&axis != basis.data() && !shape_.square) u.bend(basis[0], axis, size * random_.uniform(-1, 1));
    }
    return u;
  }

  std::optional<Quadratic> balanced(Quadratic u) const {
    if (const auto rhs = balancing_rhs(probe_.equation(), u)) return u.rhs = *rhs, u;
    if (const auto factor = balancing_factor(probe_.equation(), u)) return u.steeper(*factor);
    return {};
  }

  bool takes_largest() const {
    return !probe_.assembly().quasiconcave() && state_.star->direction_count() > 1;
  }

  double scheme(const Quadratic& u, double share) {
    const Star& star = *state_.star;
    state_.position = u.position;
    state_.fields = u.fields;
    state_.t = u.value;
    state_.rhs = u.rhs;
    std::ranges::fill(state_.neighbour_rhs, u.rhs);
    std::ranges::fill(state_.planes, u.plane);
    for (int j = 0; j < star.sample_count(); ++j)
      state_.values[j] = u.value + u.rise(scaled(star.place(j), share));
    std::vector<int> batch(takes_largest() ? star.direction_count() : 1, state_.p);
    if (takes_largest()) std::iota(batch.begin(), batch.end(), 0);
    return std::ranges::max(probe_.residuals(probe_.equation(), state_, batch));
  }

  // As a share of |H|, and of what F_h gains if u is twice as steep. It is at most 1.
  double error_at(const Quadratic& u, double exact, double share) {
    const double value = scheme(u, share);
    if (value == exact) return 0;
    const double gain = 10 * std::abs(scheme(u.steeper(1.1), share) - value);
    const double excess = (value - exact) / (gain + std::abs(exact));
    const double error = takes_largest() ? std::max({excess, -excess - shortfall, 0.0}) : std::abs(excess);
    return error < 1 ? error : 1;
  }

  const Probe& probe_;
  Shape shape_;
  bool shorten_;
  Random random_;
  State state_;
};

std::vector<Datum> draw_data(const Probe& probe, double length) {
  Random random;
  std::vector<Datum> data;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    const State state = draw_state(probe, random, 3 * index).state;
    Datum datum{flat_at(state), state.slope() > 0 ? state.slope() : 1, state.extreme};
    // Short arms would lose the differences of a larger u in rounding.
    const double most = 10 * datum.slope * length;
    datum.flat.value = std::clamp(state.t, -most, most);
    data.push_back(datum);
  }
  return data;
}

// The errors in percent on three scenes, each far finer than the last, or on fewer if the error vanishes.
std::vector<double> refine(const Exam& exam, Scene scene, const Shape& shape, std::vector<Datum> data,
                           bool cloud_chords, std::string& example) {
  std::ranges::stable_sort(data, std::greater(), &Datum::error);
  data.resize(kept_draws);
  scene.centre = data[0].flat.position;
  scene.wide = false;
  std::vector<double> percents;
  for (int level = 0; level < 3 && (level == 0 || percents.back() > 100 * vanished); ++level) {
    exam.begin("whether F_h is consistent");
    // A smaller box shortens the arms. More nodes widen a stencil that follows the resolution.
    // On a cloud, chords must not get short much sooner than they get many.
    scene.side /= cloud_chords ? 2 : 16;
    if (level > 0 && scene.grid) scene.extent *= scene.dimension <= 2 ? 4 : 2;
    if (level > 0 && cloud_chords) scene.extent += scene.extent / (scene.dimension <= 2 ? 1 : 2);
    const SceneProbe probe(exam, scene);
    percents.push_back(100 * Comparer(probe, shape, false).compare(data));
    example = std::ranges::max(data, {}, &Datum::error).example;
  }
  return percents;
}

}  // namespace

bool takes_convex_functions(const Probe& probe, double length) {
  if (!probe.assembly().has_trait(INWARD_NO_TEST) || !probe.assembly().is_second_order()) return false;
  std::vector<Datum> data = draw_data(probe, length);
  data.resize(kept_draws);
  const auto error = [&](bool convex) { return Comparer(probe, {length, convex, true}, true).compare(data); };
  return error(false) > small && error(true) < small;
}

void check_consistency(const Exam& exam, const Scene& scene, const Probe& probe) {
  if (probe.calls().continuous == nullptr) return exam.skipped("F3", "no `continuous`");
  if (probe.assembly().needs(INWARD_MASS)) return exam.skipped("F3", "`continuous` cannot read a mass");
  exam.begin("whether F_h is consistent");
  const Shape shape{scene.side, takes_convex_functions(probe, scene.side)};
  const auto holds = [&](double percent, const char* limit = "") {
    exam.found(fmt::format("consistent (F3, to {:.2f}%{}){}", percent, limit,
                           shape.convex ? " on convex functions" : ""));
  };
  std::vector<Datum> data = draw_data(probe, shape.length);
  const double percent = 100 * Comparer(probe, shape, true).compare(data);
  if (percent <= 100 * vanished) return holds(percent);

  // The scheme may need a wider stencil, or have a constant that follows h.
  const bool cloud_chords = !scene.grid && probe.assembly().needs(INWARD_CHORDS);
  std::vector<double> percents;
  std::string example;
  try {
    percents = refine(exam, scene, shape, data, cloud_chords, example);
  } catch (const Error& refusal) {
    pass_on_interruption(refusal);
    return exam.left_open(fmt::format("F3 not shown: the error is {:.2g}%, and a finer domain is refused: {}",
                                      percent, refusal.what()));
  }
  const double last = percents.back();
  const bool fell = percents.size() == 3 && last <= falling * percents[1];
  if (last <= 100 * vanished || (fell && last <= std::min(100 * small, fallen * percents[0])))
    return holds(last);
  // A cloud's chords lie along no axes, and their error falls slowly.
  if (cloud_chords && last <= 100 * small) return holds(last, " between the chords");
  if (probe.assembly().is_second_order() &&
      Comparer(probe, {shape.length, shape.convex, true}, true).compare(data) <= vanished)
    return holds(percent, " between the stencil's directions, and exactly along them");
  if (fell)
    return exam.left_open(
        fmt::format("F3 not shown: as h falls the error goes {:.3g}%", fmt::join(percents, "%, ")));
  throw Counterexample(fmt::format(
      "{}\nas h falls the error goes {:.3g}%\n{}",
      scene.quasiconcave || !probe.assembly().has_trait(INWARD_TEST_OPTIONAL)
          ? "F_h is not consistent with `continuous` (F3)"
          : "without the subdifferential test F_h is not consistent (F3), so the test is not optional",
      fmt::join(percents, "%, "), example));
}

}  // namespace inward::checking
