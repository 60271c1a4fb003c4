// The paper's F_h for motion by a power of the mean curvature, and by a power of the Gauss curvature.
#pragma once

#include "equations/ramp_product.hpp"

namespace inward {

// slope^(1 - K power) (bend_1 ... bend_K)^power, of the positive parts.
template <std::size_t K>
class PowerLaw {
 public:
  explicit PowerLaw(double power) : power_(power) {
    for (int n = K; n <= 4; ++n) {
      if (std::abs(power * n - 1) < 1e-12) degree_ = n;
    }
  }

  double speed(double slope, const std::array<double, K>& bends) const {
    double product = 1;
    for (const double bend : bends) {
      if (!(bend > 0)) return 0;
      product *= bend;
    }
    slope = std::max(slope, 0.0);
    for (int n = K; n < degree_; ++n) product *= slope;
    if (degree_ >= 2 && std::isnormal(product)) {
      return degree_ == 2   ? std::sqrt(product)
             : degree_ == 3 ? std::cbrt(product)
                            : std::sqrt(std::sqrt(product));
    }
    double speed = degree_ == K ? 1 : std::pow(slope, 1 - K * power_);
    for (const double bend : bends) speed *= std::pow(bend, power_);
    return speed;
  }

  // The t at which the speed is f > 0, or any value >= `limit` if that t is.
  double root(Ramp slope, const std::array<Ramp, K>& bends, double f, double limit) const {
    switch (degree_) {
      case 2:
        return mean_root(factors<2>(bends, slope), f, limit);
      case 3:
        return mean_root(factors<3>(bends, slope), f, limit);
      case 4:
        return mean_root(factors<4>(bends, slope), f, limit);
      default:
        std::array<double, K + 1> weights;
        weights.fill(power_);
        weights[K] = 1 - K * power_;
        return weighted_mean_root(factors<K + 1>(bends, slope), weights, f, limit);
    }
  }

  bool is_linear() const { return degree_ == 1; }

 private:
  template <std::size_t N>
  static std::array<Ramp, N> factors(const std::array<Ramp, K>& bends, Ramp slope) {
    std::array<Ramp, N> all;
    for (std::size_t i = 0; i < N; ++i) all[i] = i < K ? bends[i] : slope;
    return all;
  }

  double power_;
  int degree_ = 0;  // 1 / power, if that is a whole number up to 4
};

// |grad u| kappa_+^power = f. With the power 1 it is minus the Laplacian across p, with no positive part.
class MeanCurvatureScheme {
 public:
  explicit MeanCurvatureScheme(double power) : law_(power) {}

  double residual(const Site& x, Direction p, double t) const {
    return speed(x.slope(p, t), bend_ramp(x, p).at(t)) - x.rhs();
  }

  double root(const Site& x, Direction p, double limit) const {
    const Ramp bend = bend_ramp(x, p);
    if (law_.is_linear()) return bend.zero + bend.run * x.rhs();
    return x.rhs() > 0 ? law_.root(slope_ramp(x, p), {bend}, x.rhs(), limit) : -infinity;
  }

  double continuous(const Jet& u) const { return speed(u.slope(), u.bend()) - u.rhs(); }

 private:
  double speed(double slope, double bend) const {
    return law_.is_linear() ? bend : law_.speed(slope, {bend});
  }

  PowerLaw<1> law_;
};

// |grad u| K^power = f in 3-D. By Hadamard's inequality, |grad u|^2 K is the least product of the bends along
// two orthogonal chords across p. The slope has the exponent 1 - 2 power, so F_h is monotone up to 1/2.
class GaussCurvatureScheme {
 public:
  explicit GaussCurvatureScheme(double power) : law_(power) {}

  double residual(const Site& x, Direction p, double t) const {
    const auto [first, second] = bends(x, p, least_frame(x, p, t));
    return law_.speed(x.slope(p, t), {first.at(t), second.at(t)}) - x.rhs();
  }

  static void active_samples(const Site& x, Direction p, double t, std::vector<int>& samples) {
    const inward_layout& layout = *x.raw().layout;
    const int size = 2 * (x.dimension() - 1), frame = x.dimension() == 3 ? least_frame(x, p, t) : 0;
    const std::uint16_t* ends =
        layout.frames + static_cast<std::size_t>(size) * (layout.frame_starts[p.index()] + frame);
    samples.assign(ends, ends + size);
    samples.push_back(p.behind_sample());
  }

  // The greatest of the frames' roots. Only a frame with a smaller product there can have a greater one.
  double root(const Site& x, Direction p, double limit) const {
    if (x.rhs() <= 0) return -infinity;
    const int count = x.frame_count(p);
    double t = -infinity, least = infinity;
    for (int frame = 0; frame < count && t < limit; ++frame) {
      const std::array<Ramp, 2> pair = bends(x, p, frame);
      if (t > pair[0].zero && t > pair[1].zero && pair[0].at(t) * pair[1].at(t) > least) continue;
      const double own = law_.root(slope_ramp(x, p), pair, x.rhs(), limit);
      if (own <= t) continue;
      t = own;
      // Where rounding hides the rise above a zero, the product says nothing.
      const double product = pair[0].at(t) * pair[1].at(t);
      least = product > 0 ? product : infinity;
    }
    return t;
  }

  double continuous(const Jet& u) const {
    const double product = u.bend_product();
    const double mean = u.bend() > 0 && product > 0 ? std::sqrt(product) : 0;
    return law_.speed(u.slope(), {mean, mean}) - u.rhs();
  }

 private:
  static int least_frame(const Site& x, Direction p, double t) {
    int best = 0;
    double least = infinity;
    for (int frame = 0; frame < x.frame_count(p); ++frame) {
      const auto [first, second] = bends(x, p, frame);
      if (first.at(t) <= 0 || second.at(t) <= 0) return frame;
      if (first.at(t) * second.at(t) >= least) continue;
      least = first.at(t) * second.at(t);
      best = frame;
    }
    return best;
  }

  static std::array<Ramp, 2> bends(const Site& x, Direction p, int frame) {
    return {bend_ramp(x.across(p, 0, frame)), bend_ramp(x.across(p, 1, frame))};
  }

  PowerLaw<2> law_;
};

}  // namespace inward
