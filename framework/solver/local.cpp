#include "solver/local.hpp"

#include <inward/root.hpp>

namespace inward {

namespace {

double just_below(double value) { return value - std::max(std::abs(value) * 2e-16, 1e-300); }

}  // namespace

Local::Root Local::solve(double limit, int hint, double enough) {
  const bool tested = scheme_.tested && !scheme_.test_implied;
  const auto settle = [&](int count, Root best) {
    if (!view_.has_roots()) return settle_by_residuals(count, best, tested);
    return tested ? settle_by_roots(count, best) : least_root(count, best);
  };
  Root best{limit};
  if (scheme_.stencils.has_cones() && view_.has_roots()) {
    // Here the test costs more than the roots, and it mostly passes.
    best = least_root(view_.choose_all(), best);
    if (tested && best.direction >= 0) {
      const double highest = view_.highest_behind(best.direction);
      if (highest > best.value)
        best = settle(view_.choose_all(), highest < limit ? Root{highest, best.direction} : Root{limit});
    }
  } else {
    if (!scheme_.tested || hint >= view_.direction_count()) hint = -1;
    if (hint >= 0) best = settle(view_.choose_one(hint), best);
    if (best.direction < 0 || best.value > enough)
      best = settle(view_.choose_admissible(just_below(best.value), hint), best);
  }
  if (best.value == -HUGE_VAL) throw view_.fault(best.direction, "F_h has no root: it is >= 0 for every t");
  return best;
}

Local::Root Local::relax(double limit, int hint) {
  if (!scheme_.tested || scheme_.test_implied) return solve(limit, hint);
  const auto settle = [&](int count, Root best) {
    return view_.has_roots() ? least_root(count, best) : settle_by_residuals(count, best, false);
  };
  Root best{limit};
  if (hint >= 0) best = settle(view_.choose_one(hint), best);
  if (scheme_.second_order) return settle(view_.choose_all(), best);
  return settle(view_.choose_lower(std::min(best.value, 1e80)), best);
}

const std::vector<Local::Slope>& Local::slopes(int p, double root, double step) {
  slopes_.clear();
  view_.set_guess(root);
  view_.list_active(p, root, candidates_);
  double sum = 0, before = root;
  // Each sample stays raised, or a root that follows the lesser of two equal ones would seem to read neither.
  for (const int j : candidates_) {
    const Node other = scheme_.mesh.neighbour(view_.node(), j);
    if (scheme_.mesh.role(other) != Role::unknown || view_.is_cut(j)) continue;
    const double value = view_.value(j), raised = value + step;
    view_.set_value(j, raised);
    view_.choose_one(p);
    const double moved =
        view_.has_roots() ? view_.roots(root + 2 * step, false)[0] : root_of_one(p, root, root + 2 * step);
    if (!(moved > before && raised > value)) continue;
    slopes_.push_back({other, std::min((moved - before) / (raised - value), 1.0)});
    before = moved;
    sum += slopes_.back().value;
  }
  for (Slope& slope : slopes_) slope.value /= std::max(sum, 1.0);
  std::sort(slopes_.begin(), slopes_.end(), [](Slope a, Slope b) { return a.value > b.value; });
  return slopes_;
}

Local::Root Local::least_root(int count, Root best) {
  if (count == 0) return best;
  const double* roots = view_.roots(best.value, true);
  // Four chains of comparisons take a quarter of the time of one.
  std::array<double, 4> leasts{best.value, best.value, best.value, best.value};
  int slot = 0;
  for (; slot + 4 <= count; slot += 4) {
    for (int k = 0; k < 4; ++k) leasts[k] = std::min(leasts[k], roots[slot + k]);
  }
  for (; slot < count; ++slot) leasts[0] = std::min(leasts[0], roots[slot]);
  const double least = std::min(std::min(leasts[0], leasts[1]), std::min(leasts[2], leasts[3]));
  if (least == best.value) return best;
  return {least, view_.direction(static_cast<int>(std::find(roots, roots + count, least) - roots))};
}

Local::Root Local::settle_by_roots(int count, Root best) {
  if (count == 0) return best;
  const double* roots = view_.roots(best.value, false);
  const auto try_slot = [&](int slot) {
    if (roots[slot] >= best.value) return;
    const double value = std::max(roots[slot], view_.highest_behind(view_.direction(slot)));
    if (value < best.value) best = {value, view_.direction(slot)};
  };
  const auto first = static_cast<int>(std::min_element(roots, roots + count) - roots);
  try_slot(first);
  for (int slot = 0; slot < count; ++slot) {
    if (slot != first) try_slot(slot);
  }
  return best;
}

// For an equation with F_h alone. A direction with F_h < 0 at the best value so far cannot improve on it.
Local::Root Local::settle_by_residuals(int count, Root best, bool tested) {
  if (count > 0 && !is_reached(best.value) && !is_reached(view_.least_value())) return best;
  for (bool missed = false; count > 0; missed = true) {
    // F_h is of no use for ranking directions at a huge t. But once a search has found no reached root, it
    // sorts out at one stroke the other directions that have none.
    const bool bounded = is_reached(best.value) || missed;
    const double* residuals = view_.residuals(bounded ? std::min(best.value, 1e80) : view_.least_value());
    const auto first = static_cast<int>(std::max_element(residuals, residuals + count) - residuals);
    if (bounded && residuals[first] < 0) break;
    candidates_.clear();
    for (int slot = 0; slot < count; ++slot) {
      if (slot != first && (!bounded || residuals[slot] >= 0)) candidates_.push_back(view_.direction(slot));
    }
    const int p = view_.direction(first);
    const double least = tested ? view_.highest_behind(p) : -HUGE_VAL;
    if (least < best.value) {
      const double value = root_of_one(p, least, best.value);
      if (value < best.value && is_reached(value)) best = {value, p};
    }
    count = view_.choose_these(candidates_);
  }
  return best;
}

// max(least, r_p), if that is below `most`.
double Local::root_of_one(int p, double least, double most) {
  if (!is_reached(least)) return most;
  view_.choose_one(p);
  const auto residual = [&](double t) { return view_.residuals(t)[0]; };
  const double start = least > -HUGE_VAL ? least : std::min(view_.least_value(), most);
  const Trial low{start, residual(start)};
  if (low.value >= 0 && start == least) return least;
  if (low.value < 0 && is_reached(most)) {
    return root_between(residual, low, {most, residual(most)}, precision_ * (most - start));
  }
  // A root that is not reached need not be found precisely.
  const auto capped = [&](double t) { return is_reached(t) ? residual(t) : -1.0; };
  return root_from(capped, low, view_.some_length(), 0);
}

}  // namespace inward
