// The values that a column stands for. The rows (0.1, 0.3), (0.2, 0.6) and (0.3, 0.9) lie on a line, but the
// doubles nearest to them do not. So exact depth is found in whole numbers of the column's step.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

class Lattice {
 public:
  // The step is a power of ten, or any other that all values share up to rounding, as after a change of
  // units. If there is none, the doubles are taken as they are.
  explicit Lattice(const Eigen::VectorXd& values);

  // One of the column's values, in steps.
  double steps_to(double value) const;
  double value_at(double steps) const { return origin_ + steps / steps_ * span_; }

  // Any other value, which may lie between two steps.
  struct Fraction {
    double numerator, denominator;
  };
  Fraction fraction(double value) const;

 private:
  bool find_common_step(const Eigen::VectorXd& values);
  double scaled(double value) const { return (value - origin_) / span_ * steps_; }
  double rounding(double value) const;

  double origin_ = 0, span_ = 1, steps_ = 1;  // there are `steps_` in a length of `span_`
  double size_ = 0;                           // of the values from which a step was inferred
  bool binary_ = false;
};

}  // namespace inward
