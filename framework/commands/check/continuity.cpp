// Looks for a jump of F_h along a segment of states, by closing in on the piece whose change is least like
// that of the others. A steep but continuous F_h, such as a small power near 0, changes less as the piece
// shrinks.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 72, pieces = 8;
// The last piece is 8^-11 of the segment, about 1e-10, which is still many roundings of u wide.
constexpr int levels = 11, levels_compared = 5;
constexpr double least_jump = 1e-6, kept_share = 0.99;

class Segment {
 public:
  Segment(const Probe& probe, const Draw& draw, Random& random)
      : probe_(probe), from_(draw.state), to_(from_), state_(from_) {
    const double reach = draw.step * random.magnitude(1, 10), first = first_t(probe, from_);
    if (random.one_in(3) && to_.t - first > reach) {
      from_.t = first;
    } else if (random.one_in(2)) {
      from_.t = std::max(least_t(probe, from_), from_.t - reach);
      to_.t += reach;
    } else {
      for (double& value : to_.values) value = std::max(to_.floor, value - reach * random.uniform(0, 1));
    }
  }

  const State& at(double share) {
    for (int j = 0; j < state_.variable_count(); ++j) {
      state_.variable(j) = from_.variable(j) + share * (to_.variable(j) - from_.variable(j));
    }
    return state_;
  }

  // The ends of a piece with a jump in it, if there is one.
  std::optional<std::pair<State, State>> find_jump() {
    double start = 0, width = 1;
    std::vector<double> excesses;
    for (int level = 0; level < levels; ++level) {
      width /= pieces;
      std::array<double, pieces> changes{};
      double last = probe_.residual(at(start));
      for (int i = 0; i < pieces; ++i) {
        const double next = probe_.residual(at(start + (i + 1) * width));
        changes[i] = next == last ? 0 : std::clamp(next - last, -1e300, 1e300);
        last = next;
      }
      std::array<double, pieces> sorted = changes;
      std::sort(sorted.begin(), sorted.end());
      for (double& change : changes) change = std::abs(change - sorted[pieces / 2]);
      const auto odd = std::max_element(changes.begin(), changes.end());
      if (*odd <=
          least_jump * (std::max(1.0, std::abs(state_.t)) + (std::isfinite(last) ? std::abs(last) : 0)))
        return {};
      start += static_cast<double>(odd - changes.begin()) * width;
      excesses.push_back(*odd);
    }
    if (excesses.back() < kept_share * excesses[levels - 1 - levels_compared]) return {};
    const State before = at(start);
    return std::pair(before, at(start + width));
  }

 private:
  const Probe& probe_;
  State from_, to_, state_;
};

// Goes from one end to the other a variable at a time, and names the one that makes the largest change.
[[noreturn]] void report(const Probe& probe, State state, State end) {
  State worst = state;
  int culprit = 0;
  double jump = -1;
  for (int j = 0; j < state.variable_count(); ++j) {
    const State before = state;
    state.variable(j) = end.variable(j);
    const double change = std::abs(probe.residual(state) - probe.residual(before));
    if (change > jump) std::tie(worst, culprit, jump) = std::tuple(before, j, change);
  }
  const auto after = [&](State moved) {
    moved.variable(culprit) = end.variable(culprit);
    return probe.residual(moved);
  };
  Probe::simplify(worst, culprit,
                  [&](const State& s) { return std::abs(after(s) - probe.residual(s)) >= jump / 2; });
  throw Counterexample(fmt::format(
      "F_h is not continuous (F2)\nas {} passes {:g}, F_h jumps from {:g} to {:g}\n{}", worst.name(culprit),
      worst.variable(culprit), probe.residual(worst), after(worst), probe.describe(worst, culprit)));
}

}  // namespace

void check_continuity(const Exam& exam, const Probe& probe) {
  exam.begin("whether F_h is continuous");
  Random random;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    // Every other draw, so that most are not round.
    Segment segment(probe, draw_state(probe, random, 2 * index), random);
    const auto ends = segment.find_jump();
    if (ends && !(is_inert(probe, ends->first) && is_inert(probe, ends->second)))
      report(probe, ends->first, ends->second);
  }
  exam.found("continuous (F2)");
}

}  // namespace inward::checking
