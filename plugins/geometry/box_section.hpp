// The share of a box that lies behind a plane, and its derivative. Along a unit vector p, a uniform point of
// the box is a sum S of independent uniform variables, whose widths are |p_i| times the sides.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <tuple>

namespace inward {

class BoxSection {
 public:
  // Sorts `widths`, which must outlive this object. At least one must be positive.
  explicit BoxSection(std::span<double> widths) {
    if (widths.size() == 2) {
      std::tie(widths[1], widths[0]) =
          std::pair(std::min(widths[0], widths[1]), std::max(widths[0], widths[1]));
    } else {
      std::sort(widths.begin(), widths.end(), std::greater<>());
    }
    while (widths.back() <= negligible * widths.front()) widths = widths.first(widths.size() - 1);
    widths_ = widths;
    for (const double width : widths) reach_ += width / 2;
  }

  // S lies between -reach and reach.
  double reach() const { return reach_; }

  // P(S <= s).
  double share(double s) const {
    const double tail = std::abs(s) >= reach_ ? 0 : std::max(0.0, lower_half(0, -std::abs(s)));
    return s <= 0 ? tail : 1 - tail;
  }

  // The density of S.
  double density(double s) const {
    return std::abs(s) > reach_ ? 0 : std::max(0.0, lower_half(-1, -std::abs(s)));
  }

 private:
  // A width below this share of the largest is lost in the rounding of s.
  static constexpr double negligible = 1e-15;
  // The recursion takes up to 2^count steps. About here the series, with some hundred terms, is as cheap.
  static constexpr std::size_t most_for_recursion = 12;
  // The series stops when its terms are below the tolerance. The limit leaves an error of 1e-6 in the share,
  // and is met only if one width is over 10^5 times all the others.
  static constexpr double series_tolerance = 1e-15;
  static constexpr int most_terms = 1 << 20;

  double lower_half(int order, double s) const {
    if (widths_.size() == 2) {
      // A trapezium, whose sides rise over the narrower width.
      const double within = reach_ + s, rising = std::min(within, widths_[1]);
      const double height = rising / (widths_[0] * widths_[1]);
      return order < 0 ? height : height * (within - rising / 2);
    }
    if (widths_.size() > most_for_recursion) return series(order, s);
    if (widths_.size() == 1 && order < 0) return 1 / widths_[0];
    return integral(widths_, reach_, order, s);
  }

  // E (s - S)_+^order / order!. Each step takes a difference over the widest variable left, and stops where
  // the result is a polynomial. So it never divides a large difference by a tiny width, as the plain sum over
  // the corners of the box does.
  static double integral(std::span<const double> widths, double reach, int order, double s) {
    if (s <= -reach) return 0;
    if (s >= reach) return polynomial(widths, order, s);
    const std::span<const double> rest = widths.subspan(1);
    double rest_reach = 0;
    for (const double width : rest) rest_reach += width / 2;
    const double half = widths[0] / 2;
    return (integral(rest, rest_reach, order + 1, s + half) -
            integral(rest, rest_reach, order + 1, s - half)) /
           widths[0];
  }

  // E (s - S)^order / order!: the coefficient of z^order in exp(s z) times each sinh(w z/2) / (w z/2).
  static double polynomial(std::span<const double> widths, int order, double s) {
    if (order < 0) return 0;
    std::array<double, most_for_recursion + 1> terms;
    terms[0] = 1;
    for (int n = 1; n <= order; ++n) terms[n] = terms[n - 1] * s / n;
    for (const double width : widths) {
      for (int n = order; n >= 2; n -= 2) {
        double factor = 1;
        for (int k = 2; k <= n; k += 2) {
          factor *= width * width / (4 * k * (k + 1));
          terms[n] += factor * terms[n - k];
        }
      }
    }
    return terms[order];
  }

  // The Fourier series over the support of S.
  double series(int order, double s) const {
    double sum = order < 0 ? 0.5 : (s + reach_) / 2;
    for (int k = 1; k <= most_terms; ++k) {
      const double frequency = std::numbers::pi * k / reach_;
      double coefficient = 1, bound = 1;
      for (const double width : widths_) {
        const double angle = frequency * width / 2;
        coefficient *= std::sin(angle) / angle;
        bound /= std::sqrt(1 + angle * angle / 3);  // |sin a| / a <= 1 / sqrt(1 + a^2/3)
      }
      sum += coefficient * (order < 0 ? std::cos(frequency * s) : std::sin(frequency * s) / frequency);
      if (bound < series_tolerance) break;
    }
    return sum / reach_;
  }

  std::span<const double> widths_;
  double reach_ = 0;
};

}  // namespace inward
