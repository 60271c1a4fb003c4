// The speeds of the curvature flows, for ChordScheme.
#pragma once

#include "equations/chord_scheme.hpp"

namespace inward {

// |grad u| times the mean curvature. Only the convex parts of a front move, so a negative bend counts many
// times over. The weight grows without bound as the grid is refined.
class MeanBend {
 public:
  explicit MeanBend(const Setup& setup) : in_plane_(setup.dimension() == 2) {
    const Vector spacing = setup.domain().spacing();
    weight_ = std::max(1.0, std::sqrt(setup.thickness() / *std::max_element(spacing.begin(), spacing.end())));
  }

  double operator()(double least, double most) const {
    return in_plane_ ? weighted(most) : weighted(least) + weighted(most);
  }

 private:
  double weighted(double bend) const { return bend < 0 ? weight_ * bend : bend; }

  bool in_plane_;
  double weight_;
};

inline bool is_power(double power, int degree) { return std::abs(power * degree - 1) < 1e-12; }

// |grad u| kappa^power = |grad u|^(1 - power) bend^power.
class MeanCurvatureLaw {
 public:
  MeanCurvatureLaw(const Setup& setup, double power)
      : mean_(setup), power_(power), cube_(is_power(power, 3)) {
    if (power == 0) throw std::invalid_argument("power must be above 0; the power 0 is --equation eikonal");
  }

  double speed(double slope, double least, double most) const {
    const double bend = mean_(least, most);
    return bend <= 0 || power_ == 1 ? bend : slope > 0 ? slope * std::pow(bend / slope, power_) : 0;
  }

  double excess(double squared_slope, double least, double most, double f) const {
    const double bend = mean_(least, most);
    if (cube_ && bend > 0) return squared_slope * bend - f * f * f;
    return (power_ == 1 ? bend : speed(std::sqrt(squared_slope), least, most)) - f;
  }

 private:
  MeanBend mean_;
  double power_;
  bool cube_;
};

// |grad u| K^power = |grad u|^(1 - 2 power) (least x most)^power.
class GaussCurvatureLaw {
 public:
  explicit GaussCurvatureLaw(double power)
      : power_(power), square_(is_power(power, 2)), fourth_(is_power(power, 4)) {
    if (power == 0) throw std::invalid_argument("power must be above 0; the power 0 is --equation eikonal");
  }

  double speed(double slope, double least, double most) const {
    if (std::min(least, most) <= 0) return std::min(least, most);
    if (square_) return std::sqrt(least * most);
    return slope > 0 ? slope * std::pow(least / slope * (most / slope), power_) : 0;
  }

  double excess(double squared_slope, double least, double most, double f) const {
    if (std::min(least, most) > 0 && square_) return least * most - f * f;
    if (std::min(least, most) > 0 && fourth_) return squared_slope * least * most - f * f * (f * f);
    return speed(std::sqrt(squared_slope), least, most) - f;
  }

 private:
  double power_;
  bool square_, fourth_;
};

}  // namespace inward
