// The bisected-chord scheme for an equation speed(|grad u|, bends) = f. A `Law` gives
//
//   double speed(double slope, double least, double most) const
//   double excess(double squared_slope, double least, double most, double f) const
//
// `speed` does not fall as any argument rises, and is negative where the level set is not convex. `excess`
// has the sign of speed - f, and is quicker. In 2-D the one bend is `most`.
#pragma once

#include <inward/plugin.hpp>
#include <inward/root.hpp>

#include "equations/chord_bends.hpp"

namespace inward {

constexpr About chord_equation(const char* name, const char* summary, int min_dimension = 2) {
  return {.name = name,
          .summary = summary,
          .domains = grids,
          .min_dimension = min_dimension,
          .max_dimension = 3,
          .needs = feature::chords,
          .traits = trait::strict | trait::isotropic};
}

// Godunov's upwind |grad u|, squared.
class UpwindSlope {
 public:
  explicit UpwindSlope(const Site& x) : rank_(x.dimension()) {
    for (int axis = 0; axis < rank_; ++axis) {
      const Chord chord = x.along_axis(axis);
      sides_[axis] = {chord.plus.value, 1 / chord.plus.length, chord.minus.value, 1 / chord.minus.length};
    }
  }

  double squared(double t) const {
    double sum = 0;
    for (int axis = 0; axis < rank_; ++axis) {
      const Sides& s = sides_[axis];
      const double slope = std::max({(t - s.plus) * s.per_plus, (t - s.minus) * s.per_minus, 0.0});
      sum += slope * slope;
    }
    return sum;
  }

 private:
  struct Sides {
    double plus, per_plus, minus, per_minus;
  };
  int rank_;
  Sides sides_[3] = {};
};

template <class Law>
class ChordScheme {
 public:
  explicit ChordScheme(Law law) : law_(std::move(law)) {}

  double residual(const Site& x, Direction /*p*/, double t) const {
    return residual_of(x, plain_bends(x, t), t);
  }

  void residuals(const Site& x, double t, double* out) const {
    std::fill_n(out, x.batch_size(), residual_of(x, ChordBends(x).at(t), t));
  }

  // Newton's method on the bends, which are piecewise linear in t, within a bracket.
  double root(const Site& x, Direction /*p*/) const {
    ChordBends chords(x);
    const UpwindSlope slope(x);
    double t = x.guess() < infinity ? x.guess() : x.along_axis(0).plus.value, low = -infinity,
           high = infinity;
    for (int tries = 0;; ++tries) {
      const Bends bends = chords.at(t);
      const auto excess = [&](double step) {
        return law_.excess(slope.squared(t + step), bends.least.after(step), bends.most.after(step), x.rhs());
      };
      const double here = excess(0), lift = std::abs(bends.most.value) / bends.most.rate;
      (here < 0 ? low : high) = t;
      const double width = std::max(settled * lift, 4e-16 * std::abs(t));
      const Trial beside{here < 0 ? width : -width, excess(here < 0 ? width : -width)};
      const double secant = beside.t * (here / (here - beside.value));
      if ((beside.value < 0) != (here < 0))
        return std::isfinite(secant) ? t + secant : t + std::max(beside.t, 0.0);
      const double step = root_from(
          excess, beside, secant / beside.t > 1 ? std::min(1.001 * std::abs(secant), lift) : probe * lift,
          width / 2);
      if (high - low <= width) return high;
      const bool newton = t + step > low && t + step < high && (tries < 8 || tries % 2 == 0);
      t = newton || !(high - low < infinity) ? t + step : (low + high) / 2;
      if (std::isinf(t) || tries > 400) return t;
    }
  }

  void active_samples(const Site& x, Direction /*p*/, double t, std::vector<int>& samples) const {
    const inward_layout& layout = *x.raw().layout;
    const Bends bends = ChordBends(x).at(t);
    for (const int end : {bends.most.a, bends.most.b, bends.least.a, bends.least.b}) {
      samples.push_back(layout.ends[end]);
      samples.push_back(layout.ends[(end + x.chord_count()) % (2 * x.chord_count())]);
    }
    for (int axis = 0; axis < x.dimension(); ++axis) {
      const auto [plus, minus] = x.along_axis(axis);
      samples.push_back(
          layout
              .axes[2 * axis + ((t - plus.value) * minus.length < (t - minus.value) * plus.length ? 1 : 0)]);
    }
  }

  double continuous(const Jet& u) const {
    const double sum = u.bend();
    if (u.dimension() == 2) return law_.speed(u.slope(), sum, sum) - u.rhs();
    const double gap = std::sqrt(std::max(0.0, sum * sum - 4 * u.bend_product()));
    return law_.speed(u.slope(), (sum - gap) / 2, (sum + gap) / 2) - u.rhs();
  }

 private:
  double residual_of(const Site& x, const Bends& bends, double t) const {
    return law_.speed(std::sqrt(UpwindSlope(x).squared(t)), bends.least.value, bends.most.value) - x.rhs();
  }

  // As shares of the rise in t that makes the largest bend: a step that ends the iteration, and a first
  // trial.
  static constexpr double settled = 1e-8, probe = 1e-3;
  Law law_;
};

}  // namespace inward
