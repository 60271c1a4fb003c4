// F3, on concave quadratics. A sample takes the quadratic's value at its own place, the gradient lies along a
// direction of the stencil, and the principal curvatures along one of its frames. That takes the stencil's
// errors away, and what is left must vanish with h. Chords cannot be lined up, so there it falls with
// d-theta.
#include <fmt/format.h>

#include <algorithm>

#include "commands/check/properties.hpp"

namespace inward::checking {

namespace {

constexpr int quadratic_count = 24;
// Errors are root mean squares, as a share of 1 + |H|. One below `vanished` passes, and so does one below
// `small` that the last refinement cut to `falling` of what it was.
constexpr double vanished = 2e-3, small = 0.05, falling = 0.7;
// Without the subdifferential test the best direction may lie between two of the stencil's, and so the
// maximum may fall short of H by this. It may never be above.
constexpr double shortfall = 0.15;

struct Quadratic {
  Point gradient, hessian;

  double at(Vector offset) const {
    double sum = dot(gradient, offset);
    for (std::size_t i = 0; i < offset.size(); ++i)
      sum += offset[i] * dot({&hessian[i * offset.size()], offset.size()}, offset) / 2;
    return sum;
  }
};

Quadratic draw_quadratic(const Probe& probe, const State& state, Random& random) {
  const Star& star = *state.star;
  const int rank = star.dimension();
  std::vector<Point> basis;
  if (!star.has_chords()) extend_basis(basis, star.unit(state.p));
  if (star.frame_count(state.p) > 0) {
    const int index = probe.assembly().needs(INWARD_FRAMES) ? random.below(star.frame_count(state.p)) : 0;
    for (const int sample : star.frame(state.p, index)) extend_basis(basis, star.place(sample));
  }
  while (std::ssize(basis) < rank) extend_basis(basis, random.unit(rank));

  Quadratic u{scaled(basis[0], random.uniform(0.5, 2)), Point(rank * rank)};
  for (int a = 0; a < rank; ++a) {
    const double along = -random.uniform(1, 3), twist = a == 0 ? 0 : random.uniform(-0.5, 0.5);
    for (int i = 0; i < rank; ++i) {
      for (int j = 0; j < rank; ++j) {
        u.hessian[i * rank + j] += along * basis[a][i] * basis[a][j] +
                                   twist * (basis[0][i] * basis[a][j] + basis[a][i] * basis[0][j]);
      }
    }
  }
  return u;
}

double continuous_operator(const Probe& probe, const State& state, const Quadratic& u) {
  const inward_jet jet{sizeof jet,        state.star->dimension(), state.position.data(),
                       state.rhs,         state.fields.data(),     state.t,
                       u.gradient.data(), u.hessian.data(),        state.planes[state.p]};
  double value = NAN;
  Failure failure;
  if (probe.calls().continuous(probe.equation().self(), &jet, &value, &failure) != 0) {
    throw Counterexample(
        fmt::format("`continuous` threw: {}\nat x = {}", failure.text(), spell(state.position)));
  }
  if (std::isfinite(value)) return value;
  throw Counterexample(
      fmt::format("`continuous` is {}\nwhere u = {:g} and grad u = {}", value, state.t, spell(u.gradient)));
}

struct Comparison {
  double error = 0;
  std::string example;
};

Comparison compare(const Exam& exam, const Scene& scene) {
  exam.begin("whether F_h is consistent");
  const Probe probe(exam, scene);
  Random random;
  Comparison comparison;
  double squares = 0, worst = -1;
  for (int i = 0; i < quadratic_count; ++i) {
    State state = probe.blank(random, true);
    const Star& star = *state.star;
    state.t = random.uniform(0.5, 1);
    state.rhs = random.uniform(0.5, 1.5);
    std::fill(state.neighbour_rhs.begin(), state.neighbour_rhs.end(), state.rhs);
    std::fill(state.planes.begin(), state.planes.end(), random.uniform(0.5, 1.5));
    const Quadratic u = draw_quadratic(probe, state, random);
    for (int j = 0; j < star.sample_count(); ++j) state.values[j] = state.t + u.at(star.place(j));

    const std::vector<int> batch = scene.quasiconcave
                                       ? std::vector{state.p}
                                       : random.some(star.direction_count(), star.direction_count());
    const std::vector<double> residuals = probe.residuals(probe.equation(), state, batch);
    const double scheme = *std::max_element(residuals.begin(), residuals.end());
    const double exact = continuous_operator(probe, state, u),
                 excess = (scheme - exact) / (1 + std::abs(exact));
    const double error = scene.quasiconcave ? std::abs(excess) : std::max({0.0, excess, -excess - shortfall});
    squares += error * error;
    if (error <= worst) continue;
    worst = error;
    const std::string place = probe.describe(state);
    comparison.example = fmt::format(
        "{} is {:.5g} and `continuous` is {:.5g}\n{}\nwhere u is a quadratic with the gradient {} and the "
        "Hessian {}",
        scene.quasiconcave ? "F_h" : "the largest F_h over all directions", scheme, exact,
        place.substr(0, place.find('\n')), spell(u.gradient), spell(u.hessian));
  }
  comparison.error = std::sqrt(squares / quadratic_count);
  return comparison;
}

}  // namespace

void check_consistency(const Exam& exam, const Scene& scene) {
  Scene fine = scene;
  std::vector<double> percents;
  Comparison last;
  for (int level = 0; level < 3; ++level) {
    // A smaller box shortens the arms. More nodes widen a stencil that follows the resolution.
    fine.side /= 16;
    if (level > 0 && scene.grid) fine.extent *= scene.dimension <= 2 ? 4 : 2;
    last = compare(exam, fine);
    const bool fell = level == 2 && last.error <= small && 100 * last.error <= falling * percents.back();
    percents.push_back(100 * last.error);
    if (last.error <= vanished || fell)
      return exam.found(fmt::format("consistent (F3, to {:.2f}%)", percents.back()));
  }
  throw Counterexample(fmt::format(
      "{}\nas h falls the error goes {:.3g}%\n{}",
      scene.quasiconcave
          ? "F_h is not consistent with `continuous` (F3)"
          : "without the subdifferential test F_h is not consistent (F3), so the test is not optional",
      fmt::join(percents, "%, "), last.example));
}

}  // namespace inward::checking
