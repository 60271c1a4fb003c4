#include "solver/residual.hpp"

namespace inward {

namespace {

// Sums are taken over fixed pieces, so that they do not depend on the number of threads.
constexpr std::size_t piece_size = 32, pieces_at_once = 8192;

struct Largest {
  double value = -HUGE_VAL;
  int direction = -1;
};

Largest largest_of_batch(View& view, int count, double t) {
  if (count == 0) return {};
  const double* residuals = view.residuals(t);
  const double* largest = std::max_element(residuals, residuals + count);
  return {*largest, view.direction(static_cast<int>(largest - residuals))};
}

// Of cones, only those with a root up to `level` can have F_h >= 0, and finding them is quicker than F_h or
// the test for all. Mostly none has a root clearly below t, and then the least will do.
int choose_cones(View& view, double t, double level) {
  const int count = view.choose_all();
  if (count == 0) return 0;
  const double* roots = view.roots(level, true);
  int first = 0;
  double least = level;
  for (int slot = 0; slot < count; ++slot) {
    if (roots[slot] < least) least = roots[first = slot];
  }
  if (least < level && least >= t - (level - t) && view.highest_behind(first) <= level)
    return view.choose_one(first);
  roots = view.roots(level, false);
  return view.choose_among(
      [&](int slot) { return roots[slot] < level && view.highest_behind(slot) <= level; });
}

// The test is made at the value `level`.
Largest largest_residual(View& view, double t, double level, bool cones) {
  const int count = cones && view.has_roots() ? choose_cones(view, t, level) : 0;
  return largest_of_batch(view, count > 0 ? count : view.choose_admissible(level), t);
}

}  // namespace

double scheme_value(View& view, double t) { return largest_residual(view, t, t, false).value; }

Residual measure_residual(Iteration& iteration) {
  const Scheme& scheme = iteration.scheme;
  const std::vector<double>& u = iteration.u;
  const double slack = 4 * iteration.threshold(iteration.top());
  struct Tally {
    double sum = 0;
    std::size_t count = 0, empty = 0;
    std::pair<double, Node> shortfall = {0, 0};
  } total;
  const auto add = [&](View& view, Node node, Tally& tally) {
    view.load(node, u.data());
    // A value that is within the tolerance of u(x) passes the test, or rounding would decide.
    const Largest best = largest_residual(view, u[node], u[node] + slack, scheme.stencils.has_cones());
    if (!std::isfinite(best.value)) {
      ++tally.empty;
      return;
    }
    tally.sum += std::abs(best.value);
    ++tally.count;
    if (best.value < 0 && scheme.rhs[node] > 0)
      tally.shortfall = std::max(tally.shortfall, {-best.value / scheme.rhs[node], node});
    const double lower = u[node] - slack;
    if (scheme.test_implied || best.value <= 0 || view.highest_behind(best.direction) <= lower) return;
    view.choose_one(best.direction);
    if (view.residuals(lower)[0] > 0 && view.choose_admissible(lower) == 0) ++tally.empty;
  };
  std::vector<Tally> tallies;
  for (std::size_t first = 0; first < u.size(); first += piece_size * pieces_at_once) {
    iteration.journal.progress("residual", static_cast<double>(first) / static_cast<double>(u.size()));
    tallies.assign(std::min(pieces_at_once, (u.size() - first + piece_size - 1) / piece_size), {});
    iteration.locals.for_each(tallies.size(), [&](Local& local, std::size_t piece) {
      const std::size_t start = first + piece * piece_size;
      for (std::size_t node = start; node < std::min(u.size(), start + piece_size); ++node) {
        if (scheme.mesh.role(node) == Role::unknown && is_reached(u[node]))
          add(local.view(), node, tallies[piece]);
      }
    });
    for (const Tally& tally : tallies) {
      total = {total.sum + tally.sum, total.count + tally.count, total.empty + tally.empty,
               std::max(total.shortfall, tally.shortfall)};
    }
  }
  return {total.count > 0 ? total.sum / static_cast<double>(total.count) : 0, total.empty,
          total.shortfall.first, total.shortfall.second};
}

}  // namespace inward
