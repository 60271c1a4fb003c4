#include <fmt/format.h>

#include <algorithm>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 120;

double residual_at(const Probe& probe, State state, double t) {
  state.t = t;
  return probe.residual(state);
}

// The least t that the solver may take at which F_h >= 0, or `far_root`.
double bisect(const Probe& probe, const State& state) {
  double low = least_t(probe, state), high = far_root;
  if (residual_at(probe, state, low) >= 0) return low;
  for (int i = 0; i < 90; ++i) {
    const double middle = (low + high) / 2;
    (residual_at(probe, state, middle) >= 0 ? high : low) = middle;
  }
  return high;
}

bool same(const State& state, double a, double b) {
  return a == b || std::abs(a - b) <= rounding_of(state, a, b);
}

void require_batch(const Probe& probe, State state, const std::vector<int>& batch) {
  const std::vector<double> together = probe.residuals(probe.equation(), state, batch);
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    state.p = batch[slot];
    const auto plain = [&](double shift) {
      State moved = state;
      moved.t += shift;
      return probe.calls().plain_residuals != nullptr ? probe.plain_residuals(moved, {&moved.p, 1})[0]
                                                      : probe.residual(moved);
    };
    const double alone = plain(0), rounding = rounding_of_u(state);
    // A power below 1 makes much of a rounding near 0.
    if (same(state, alone, together[slot]) ||
        (plain(-rounding) <= together[slot] && together[slot] <= plain(rounding)))
      continue;
    throw Counterexample(fmt::format(
        "its batch form does not agree with F_h\nF_h is {:.9g}, and slot {} of a batch of {} has {:.9g}\n{}",
        alone, slot, batch.size(), together[slot], probe.describe(state)));
  }
}

void require_no_guess(const Probe& probe, State state, double guess) {
  const double without = probe.residual(state);
  state.guess = guess;
  if (const double with = probe.residual(state); !same(state, without, with)) {
    throw Counterexample(
        fmt::format("F_h depends on x.guess()\nthe guess {:g} changed it from {:.9g} to {:.9g}\n{}", guess,
                    without, with, probe.describe(state)));
  }
}

// The solver ranks directions by F_h at the least of the samples, before it applies the subdifferential test.
void require_number_below(const Probe& probe, const State& state) {
  try {
    residual_at(probe, state, *std::min_element(state.values.begin(), state.values.end()));
  } catch (const Counterexample& fault) {
    throw Counterexample(fmt::format(
        "{}\nF_h must be a number even where the slope is negative; take a power of std::max(slope, 0.0)",
        fault.what()));
  }
}

bool is_root(const Probe& probe, const State& state, double root) {
  const double least = least_t(probe, state);
  root = std::max(root, least);
  if (root < far_root && residual_at(probe, state, root + root_slack(state, root)) < 0) return false;
  const double below = std::min(root, far_root) - root_slack(state, std::min(root, far_root));
  return below < least || residual_at(probe, state, below) < 0;
}

void require_roots(const Probe& probe, State state, const std::vector<int>& batch,
                   const std::vector<double>& roots) {
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    state.p = batch[slot];
    if (is_root(probe, state, roots[slot])) continue;
    // An iterative root may be only as precise as its guess was near. The solver then asks again from there.
    const auto root_of = [&](State s) {
      s.guess = probe.roots(probe.equation(), s, batch)[slot];
      return std::isfinite(s.guess) ? probe.roots(probe.equation(), s, batch)[slot] : s.guess;
    };
    if (is_root(probe, state, root_of(state))) continue;
    Probe::simplify(state, -1, [&](const State& s) { return !is_root(probe, s, root_of(s)); });
    const double wanted = bisect(probe, state);
    throw Counterexample(fmt::format(
        "its root does not agree with F_h\nit gives {:.9g}, and {}\n{}", root_of(state),
        wanted < far_root ? fmt::format("F_h first reaches 0 at t = {:.9g}", wanted) : "F_h stays below 0",
        probe.describe(state, state.variable_count() - 1)));
  }
}

// A limit, and asking for the least alone, may change only the roots that the solver then has no use for.
void require_shortcuts(const Probe& probe, State state, const std::vector<int>& batch,
                       const std::vector<double>& roots, double limit, bool least_only) {
  const std::vector<double> given = probe.roots(probe.equation(), state, batch, limit, least_only);
  const std::size_t least = std::min_element(roots.begin(), roots.end()) - roots.begin();
  const double cap = least_only ? std::min(limit, roots[least]) : limit;
  const auto differ = [&](double a, double b) {
    const double floor = least_t(probe, state);
    a = std::clamp(a, floor, far_root), b = std::clamp(b, floor, far_root);
    return std::abs(a - b) > 2 * root_slack(state, a);
  };
  const auto fault = [&](std::size_t slot) {
    return Counterexample(
        fmt::format("its root is wrong under a limit\nthe root is {:.9g}, and with the limit {:.9g}{} it "
                    "gives {:.9g}\n{}",
                    roots[slot], limit, least_only ? " and least_only" : "", given[slot],
                    probe.describe(state, state.variable_count() - 1)));
  };
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    state.p = batch[slot];
    if (differ(std::min(given[slot], cap), std::min(roots[slot], cap))) throw fault(slot);
  }
  state.p = batch[least];
  if (differ(std::min(*std::min_element(given.begin(), given.end()), limit), std::min(roots[least], limit)))
    throw fault(least);
}

}  // namespace

void check_forms(const Exam& exam, const Probe& probe) {
  exam.begin("its roots and batches");
  Random random;
  bool reaches_zero = false;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    auto [state, step] = draw_state(probe, random, index);
    const std::vector<int> batch = draw_batch(probe, random, state);
    const double guess = state.t + step * random.uniform(-1, 1) * random.magnitude(0.01, 100);
    require_batch(probe, state, batch);
    require_no_guess(probe, state, guess);
    require_number_below(probe, state);
    // F_h need only be a number up to its root, so that is approached from below.
    for (double rise = step; !reaches_zero && state.rhs != 0 && rise < far_root; rise *= 4) {
      reaches_zero = residual_at(probe, state, state.t + rise) >= 0;
    }
    if (probe.calls().roots == nullptr) continue;
    if (random.one_in(2)) state.guess = guess;
    const std::vector<double> roots = probe.roots(probe.equation(), state, batch);
    require_roots(probe, state, batch, roots);
    const double limit =
        std::clamp(roots[random.below(roots.size())], state.floor, far_root) + step * random.uniform(-1, 1);
    require_shortcuts(probe, state, batch, roots, limit, false);
    require_shortcuts(probe, state, batch, roots, random.one_in(2) ? limit : infinity, true);
  }
  if (!reaches_zero) {
    const State state = draw_state(probe, random, 0).state;
    throw Counterexample(fmt::format("F_h has no root\nit stays below 0 however large t is, as\n{}",
                                     probe.describe(state, state.variable_count() - 1)));
  }
  if (probe.calls().roots != nullptr) exam.found("root agrees");
  if (probe.calls().plain_residuals != nullptr) exam.found("batch agrees");
}

}  // namespace inward::checking
