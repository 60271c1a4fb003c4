// The share of the unit ball that lies behind a plane at a signed distance z from its centre, and its
// derivative.
#pragma once

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numbers>

namespace inward {

class BallSection {
 public:
  explicit BallSection(int dimension)
      : dimension_(dimension), peak_(1 / boost::math::beta(0.5, (dimension + 1) / 2.0, InDoubles())) {}

  double log_volume() const {
    return dimension_ / 2.0 * std::log(std::numbers::pi) -
           boost::math::lgamma(dimension_ / 2.0 + 1, InDoubles());
  }

  double share(double z) const {
    z = std::clamp(z, -1.0, 1.0);
    if (dimension_ == 2) return std::max(0.0, std::acos(-z) + z * std::sqrt(1 - z * z)) / std::numbers::pi;
    if (dimension_ == 3) return (1 + z) * (1 + z) * (2 - z) / 4;
    const double order = (dimension_ + 1) / 2.0;
    return boost::math::ibeta(order, order, (1 + z) / 2, InDoubles());
  }

  double density(double z) const {
    const double squared = 1 - z * z;  // of the section's radius
    if (squared < 0) return 0;
    if (dimension_ == 2) return peak_ * std::sqrt(squared);
    if (dimension_ == 3) return peak_ * squared;
    return peak_ * std::pow(squared, (dimension_ - 1) / 2.0);
  }

 private:
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

  int dimension_;
  double peak_;
};

}  // namespace inward
