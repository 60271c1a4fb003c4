#include "scheme/local_solver.hpp"

#include <inward/root.hpp>

namespace inward {

namespace {

double just_below(double value) { return value - std::max(std::abs(value) * 2e-16, 1e-300); }

// Four separate minima take a quarter of the time of one.
double least_of(std::span<const double> values, double least) {
  std::array<double, 4> leasts{least, least, least, least};
  std::size_t i = 0;
  for (; i + 4 <= values.size(); i += 4) {
    for (int k = 0; k < 4; ++k) leasts[k] = std::min(leasts[k], values[i + k]);
  }
  for (; i < values.size(); ++i) leasts[0] = std::min(leasts[0], values[i]);
  return std::min(std::min(leasts[0], leasts[1]), std::min(leasts[2], leasts[3]));
}

std::size_t place_of(std::span<const double> values, double value) {
  return std::find(values.begin(), values.end(), value) - values.begin();
}

EquationFailure always_solved(int p) { return {p, "F_h", "F_h has no root: it is >= 0 for every t"}; }

}  // namespace

LocalSolver::LocalSolver(const Scheme& scheme, double precision)
    : scheme_(scheme),
      site_(scheme),
      precision_(precision),
      room_(scheme.stencils.most_directions() + spare_room),
      other_values_(scheme.mesh.most_neighbours() + spare_room) {}

SubdifferentialTest LocalSolver::test_on(const double* v) {
  scheme_.mesh.gather(site_.geometry().node(), v, other_values_.data());
  site_.cuts().for_each([&](Cut cut) { other_values_[cut.neighbour] = site_.values()[cut.neighbour]; });
  return {scheme_, site_, other_values_.data()};
}

LocalSolver::Root LocalSolver::solve(const SubdifferentialTest& test, double limit, int first,
                                     double enough) {
  const SubdifferentialTest* raising = scheme_.test_raises ? &test : nullptr;
  Root best{limit};
  if (scheme_.stencils.has_cones() && site_.has_roots()) {
    // Here the test costs more than the roots, and it mostly passes.
    best = improve(best, site_.all(), nullptr);
    const double highest =
        raising != nullptr && best.direction >= 0 ? test.highest_behind(best.direction) : -HUGE_VAL;
    if (highest > best.value)
      best = improve(highest < limit ? Root{highest, best.direction} : Root{limit}, site_.all(), raising);
  } else {
    if (!scheme_.tested) first = -1;
    if (first >= 0) best = improve(best, site_.only(first), raising);
    if (best.direction < 0 || best.value > enough)
      best = improve(best, test.passing(just_below(best.value), room_.data(), first), raising);
  }
  if (best.value == -HUGE_VAL) throw always_solved(best.direction);
  return best;
}

LocalSolver::Root LocalSolver::least_root(double limit, int first) {
  // An implied test still saves the roots of the directions that fail it.
  if (!scheme_.test_raises) return solve(test(), limit, first);
  const Root best = first >= 0 ? improve({limit}, site_.only(first), nullptr) : Root{limit};
  const std::uint16_t* behind = site_.geometry().layout().behind;
  if (scheme_.second_order || behind == nullptr) return improve(best, site_.all(), nullptr);
  // The root of a first-order equation is above the sample behind it.
  const double bound = std::min(best.value, reached_below);
  return improve(best,
                 keep_if(site_.all(), room_.data(), [&](int p) { return site_.sample(behind[p]) < bound; }),
                 nullptr);
}

LocalSolver::Root LocalSolver::improve(Root best, Directions batch, const SubdifferentialTest* test) {
  if (batch.empty()) return best;
  if (!site_.has_roots()) return improve_by_residuals(best, batch, test);
  const std::span<const double> roots = site_.select(batch).roots(best.value, test == nullptr);
  const double least = least_of(roots, best.value);
  if (least == best.value) return best;
  const std::size_t lowest = place_of(roots, least);
  if (test == nullptr) return {least, batch[lowest]};
  const auto try_slot = [&](std::size_t slot) {
    if (roots[slot] >= best.value) return;
    const double value = std::max(roots[slot], test->highest_behind(batch[slot]));
    if (value < best.value) best = {value, batch[slot]};
  };
  try_slot(lowest);
  for (std::size_t slot = 0; slot < batch.size(); ++slot) {
    if (slot != lowest) try_slot(slot);
  }
  return best;
}

// For an equation with F_h alone. A direction with F_h < 0 at the best value so far cannot improve on it.
LocalSolver::Root LocalSolver::improve_by_residuals(Root best, Directions batch,
                                                    const SubdifferentialTest* test) {
  if (!is_reached(best.value) && !is_reached(site_.least_value())) return best;
  for (bool missed = false; !batch.empty(); missed = true) {
    // F_h is of no use for ranking directions at a huge t. But once a search has found no reached root, it
    // sorts out at one stroke the other directions that have none.
    const bool bounded = is_reached(best.value) || missed;
    const std::span<const double> residuals =
        site_.select(batch).residuals(bounded ? std::min(best.value, reached_below) : site_.least_value());
    const std::size_t largest = std::max_element(residuals.begin(), residuals.end()) - residuals.begin();
    if (bounded && residuals[largest] < 0) break;
    const int p = batch[largest];
    batch = keep_if(batch, room_.data(),
                    [&](std::size_t slot) { return slot != largest && (!bounded || residuals[slot] >= 0); });
    const double least = test != nullptr ? test->highest_behind(p) : -HUGE_VAL;
    if (least >= best.value) continue;
    const double value = root_of_one(p, least, best.value);
    if (value < best.value && is_reached(value)) best = {value, p};
  }
  return best;
}

// max(least, r_p), if that is below `most`.
double LocalSolver::root_of_one(int p, double least, double most) {
  if (!is_reached(least)) return most;
  EquationCall& equation = site_.select(site_.only(p));
  const auto residual = [&](double t) { return equation.residuals(t)[0]; };
  const double start = least > -HUGE_VAL ? least : std::min(site_.least_value(), most);
  const Trial low{start, residual(start)};
  if (low.value >= 0 && start == least) return least;
  if (low.value < 0 && is_reached(most))
    return root_between(residual, low, {most, residual(most)}, precision_ * (most - start));
  // A root that is not reached need not be found precisely.
  const auto capped = [&](double t) { return is_reached(t) ? residual(t) : -1.0; };
  return root_from(capped, low, site_.some_length(), 0);
}

LocalSolver::Root LocalSolver::largest_residual(Directions batch, double t) {
  if (batch.empty()) return {-HUGE_VAL};
  const std::span<const double> residuals = site_.select(batch).residuals(t);
  const auto largest = std::max_element(residuals.begin(), residuals.end());
  return {*largest, batch[largest - residuals.begin()]};
}

// The bracket is a power of two either side of `centre`, so the values that can come out are the same at
// every node, and a plateau does not creep upward.
double LocalSolver::bisect(double centre, double scale, double width) {
  const auto scheme_at = [&](double t) { return largest_residual(test().passing(t, room_.data()), t); };
  double span = std::exp2(std::ceil(std::log2(std::max(scale, 1e-150))));
  while (scheme_at(centre + span).value < 0) {
    span *= 2;
    if (!is_reached(span)) return unreached;
  }
  for (Root below{}; (below = scheme_at(centre - span)).value >= 0;) {
    span *= 2;
    if (!is_reached(span)) throw always_solved(below.direction);
  }
  double low = -span, high = span;
  for (int step = 0; step < 64 && high - low > width; ++step) {
    const double middle = (low + high) / 2;
    (scheme_at(centre + middle).value >= 0 ? high : low) = middle;
  }
  return centre + high;
}

// Only cones with a root up to `level` can have F_h >= 0, and finding them is quicker than F_h or the test
// for all. Mostly none has a root clearly below t, and then the least will do.
Directions LocalSolver::likely_cones(double t, double level) {
  if (!scheme_.stencils.has_cones() || !site_.has_roots() || site_.all().empty()) return {};
  EquationCall& equation = site_.select(site_.all());
  std::span<const double> roots = equation.roots(level, true);
  if (const double least = least_of(roots, level); least < level && least >= t - (level - t)) {
    const auto p = static_cast<int>(place_of(roots, least));
    if (test().highest_behind(p) <= level) return site_.only(p);
  }
  roots = equation.roots(level, false);
  return keep_if(site_.all(), room_.data(),
                 [&](int p) { return roots[p] < level && test().highest_behind(p) <= level; });
}

Operator::Residual LocalSolver::residual(double t, double slack) {
  const Directions cones = likely_cones(t, t + slack);
  const auto [value, p] =
      largest_residual(cones.empty() ? test().passing(t + slack, room_.data()) : cones, t);
  if (!std::isfinite(value)) return {value, 0, true};
  const double lower = t - slack;
  const bool held = scheme_.test_raises && value > 0 && test().highest_behind(p) > lower &&
                    largest_residual(site_.only(p), lower).value > 0 &&
                    test().passing(lower, room_.data()).empty();
  return {value, site_.rhs() > 0 ? value / site_.rhs() : 0, held};
}

std::span<const Operator::Derivative> LocalSolver::derivatives(int p, double root, double step) {
  derivatives_.clear();
  site_.list_active(p, root, active_);
  double sum = 0, before = root;
  // Each sample stays raised, or a root that follows the lesser of two equal ones would seem to read neither.
  for (const int j : active_) {
    const Node other = scheme_.mesh.neighbour(site_.geometry().node(), j);
    if (!scheme_.mesh.is_inside(other) || site_.cuts().has(j)) continue;
    const double value = site_.values()[j], raised = site_.values()[j] += step;
    const double moved = site_.has_roots() ? site_.select(site_.only(p)).roots(root + 2 * step, false)[0]
                                           : root_of_one(p, root, root + 2 * step);
    if (!(moved > before && raised > value)) continue;
    derivatives_.push_back({other, std::min((moved - before) / (raised - value), 1.0)});
    before = moved;
    sum += derivatives_.back().value;
  }
  for (Operator::Derivative& derivative : derivatives_) derivative.value /= std::max(sum, 1.0);
  std::sort(derivatives_.begin(), derivatives_.end(), [](auto a, auto b) { return a.value > b.value; });
  return derivatives_;
}

}  // namespace inward
