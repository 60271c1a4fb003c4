// |grad u| V = f by bisected chords, for a speed that reads a curvature but not the normal. With the upwind
// slope s and the bends b of chords.hpp,
//
//   F_h = s V(b / s) - f.
//
// Only the convex parts of a front move, so V is given no negative curvature, and a negative bend is added.
#pragma once

#include <inward/root.hpp>
#include <inward/schemes/chords.hpp>
#include <inward/schemes/speed_law.hpp>

namespace inward {

// A front with no slope has an infinite curvature. This keeps that, and its square, a number.
inline constexpr double least_slope = 1e-60;

template <class Law>
class CurvatureFront {
 public:
  CurvatureFront(const SpeedLaw<Law>& law, const Setup& setup)
      : law_(law),
        dents_(setup.has_dents() && !law.is_steep()),
        dent_weight_(std::max(1.0, std::sqrt(setup.thickness() / spacing_of(setup.domain())))) {
    // The least bend lets a cliff form beside a dent, and there a steep law has roots that rounding decides.
    if (setup.has_dents() && setup.dimension() == 2 && law.is_steep())
      setup.warn("with so steep a law, u is too low within a chord's length of a hole or a dent");
  }

  double residual(const Site& x, Direction /*p*/, double t) const {
    const Bends<double> bends = plain_chord_bends(x, t, dents_);
    return excess(x, upwind_slope(Arms(x), t), bends.least.value, bends.most.value);
  }

  double quick_residual(const Site& x, const Arms& arms, double t) const {
    const Bends<double> bends = chord_bends(arms, t, dents_);
    return excess(x, upwind_slope(arms, t), bends.least.value, bends.most.value);
  }

  double root(const Site& x, Direction /*p*/) const {
    const Arms arms(x);
    const double start = x.guess() < infinity ? x.guess() : x.along_axis(0).plus.value;
    const double quick = newton(x, arms, start);
    if (!std::isnan(quick)) return quick;
    const auto residual = [&](double t) { return quick_residual(x, arms, t); };
    return root_from(residual, {start, residual(start)}, lift(x.rhs(), chord_bends(arms, start, dents_)), 0);
  }

  INWARD_INLINE auto block_root(const auto& x) const { return newton(x, x, x.guess()); }

  void active_samples(const Site& x, double t, std::vector<int>& samples) const {
    const Arms arms(x);
    const inward_layout& layout = arms.layout();
    const Bends<double> bends = chord_bends(arms, t, dents_);
    for (const double end : {bends.most.a, bends.most.b, bends.least.a, bends.least.b}) {
      for (const int half : {0, layout.chord_count})
        samples.push_back(layout.ends[(static_cast<int>(end) + half) % (2 * layout.chord_count)]);
    }
    for (int axis = 0; axis < x.dimension(); ++axis) {
      const bool behind = one_sided_slope(arms, axis, 0, t) < one_sided_slope(arms, axis, 1, t);
      samples.push_back(layout.axes[2 * axis + (behind ? 1 : 0)]);
    }
  }

 private:
  // As shares of a lift: a step that ends the search, and the first one.
  static constexpr double settled = 1e-8, probe = 1e-5;
  // Beyond these, which few nodes need, a plain search takes over.
  static constexpr int most_scans = 6, most_secants = 100;

  // The largest of a grid, or that of a cloud if it were one.
  static double spacing_of(const Nodes& nodes) {
    if (nodes.is_grid()) return std::ranges::max(nodes.spacing());
    double volume = 1;
    for (int axis = 0; axis < nodes.dimension(); ++axis) volume *= nodes.upper()[axis] - nodes.lower()[axis];
    return std::pow(volume / static_cast<double>(nodes.size()), 1.0 / nodes.dimension());
  }

  // About the rise in t that makes the bend of a solution.
  template <class Real>
  static INWARD_INLINE Real lift(const Real& f, const Bends<Real>& bends) {
    return if_less(0, bends.most.value, bends.most.value, f - bends.most.value) / bends.most.rate;
  }

  // In the sum of the bends a negative one counts many times over, and more as the grid is refined.
  template <class Real>
  INWARD_INLINE Real sum_of(int dimension, const Real& least, const Real& most) const {
    const Real larger = min(most, dent_weight_ * most);
    return dimension == 2 ? larger : min(least, dent_weight_ * least) + larger;
  }
  // It is negative where the front stands still.
  template <class Real>
  INWARD_INLINE Real convexity(int dimension, const Real& least, const Real& most) const {
    return law_.reads(reads::kappa) ? sum_of(dimension, least, most) : min(least, most);
  }

  // F_h.
  template <class Where, class Real>
  INWARD_INLINE Real excess(const Where& x, Real slope, const Real& least, const Real& most) const {
    const Real zero = 0, sum = sum_of(x.dimension(), least, most),
               dent = convexity(x.dimension(), least, most);
    slope = max(slope, Real(least_slope));
    const Real per_slope = 1 / slope, kappa = max(sum, zero) * per_slope;
    const Real gauss =
        x.dimension() == 2 ? kappa : max(least, zero) * per_slope * (max(most, zero) * per_slope);
    if constexpr (std::is_same_v<Real, double>) {
      constexpr double no_normal[3] = {};
      return slope * law_(Front(x.raw(), no_normal, kappa, gauss)) + min(dent, zero) - x.rhs();
    } else {
      const auto no_normal = [](int /*axis*/) { return 0.0; };
      return slope * law_(Fronts<Real, Where, decltype(no_normal)>{x, no_normal, kappa, gauss}) +
             min(dent, zero) - x.rhs();
    }
  }

  // Newton's method on the bends, which are piecewise linear in t. It is NaN where that does not settle. No
  // lane's result depends on another's.
  template <class Real>
  INWARD_INLINE Real newton(const auto& x, const auto& arms, Real t) const {
    Real root = NAN, open = -1;
    Bends<Real> expected{{infinity}, {infinity}};
    for (int scan = 0;; ++scan) {
      const Bends<Real> bends = chord_bends(arms, t, dents_);
      const Real scale = lift(Real(x.rhs()), bends),
                 width = max(settled * abs(bends.most.value) / bends.most.rate,
                             max(4e-16 * abs(t), 1e-18 * scale));
      const Real surprise =
          max(abs(bends.least.value - expected.least.value), abs(bends.most.value - expected.most.value));
      const Real done = if_less(open, 0, surprise - width * bends.most.rate, 0);
      root = if_less(done, 0, t, root);
      open = if_less(done, 0, 0, open);
      if (!any_negative(open) || scan == most_scans) return root;

      const Real step = secants(x, arms, t, bends, open, scale, width);
      const Real tiny = if_less(open, 0, abs(step) - width, 0);
      root = if_less(tiny, 0, t + step, root);
      // A step that is NaN ends the search too.
      open = if_less(tiny, 0, 0, if_less(abs(step), infinity, open, 0));
      if (!any_negative(open)) return root;
      const Real next = if_less(open, 0, t + step, t);
      expected = {{bends.least.after(next - t)}, {bends.most.after(next - t)}};
      t = next;
    }
  }

  // The step from t to the root if the bends go on as they are, in the lanes where `open` is negative.
  template <class Real>
  INWARD_INLINE Real secants(const auto& x, const auto& arms, const Real& t, const Bends<Real>& bends,
                             Real open, const Real& scale, const Real& width) const {
    Real found = NAN, low = -infinity, high = infinity, step = 0, before = 0, excess_before = 0;
    for (int tries = 0; tries < most_secants; ++tries) {
      const Real least = bends.least.after(step), most = bends.most.after(step);
      // Where f = 0, F_h can be all but 0 well above its root. This has the same sign.
      const Real here = if_less(0, x.rhs(), excess(x, upwind_slope(arms, t + step), least, most),
                                convexity(x.dimension(), least, most));
      low = if_less(here, 0, step, low);
      high = if_less(here, 0, high, step);
      Real next;
      if (tries == 0) {
        next = if_less(here, 0, 1, -1) * max(probe * scale, 16 * width);
      } else {
        const Real reach = max(4 * abs(step), scale);
        const Real secant = step - here * (step - before) / (here - excess_before);
        const Real safe = if_less(high - low, infinity, 0.5 * (low + high), if_less(here, 0, reach, -reach));
        const Real inside = min(min(secant - low, high - secant), reach - abs(secant));
        // Beside a kink secants crawl, so later on every other step is a bisection.
        next = tries > 8 && tries % 2 == 0 ? safe : if_less(-width, inside, secant, safe);
        // Below a kink F_h stays near -f, and a short step says nothing.
        const Real settles =
            max(abs(next - step) - width, if_less(0, x.rhs(), abs(here) - 0.5 * x.rhs(), -infinity));
        const Real done = if_less(open, 0, min(settles, high - low - width), 0);
        found = if_less(done, 0, next, found);
        open = if_less(done, 0, 0, if_less(abs(here), infinity, open, 0));
        if (!any_negative(open)) break;
      }
      before = step;
      excess_before = here;
      step = if_less(open, 0, next, step);
    }
    return found;
  }

  const SpeedLaw<Law>& law_;
  bool dents_;
  double dent_weight_;
};

}  // namespace inward
