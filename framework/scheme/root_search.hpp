// The search for the least t with F(t) >= 0, in steps, so that many searches can share each call of F.
//
// A call costs far more than an entry, so each step tries two values of t. The first pair gives a secant.
// Each later pair lies close around the estimate, and ends the search if it holds the root. A linear F takes
// two steps.
#pragma once

#include <inward/root.hpp>

#include <optional>

namespace inward {

class RootSearch {
 public:
  // It tries `first` < `second` first. A root is found to `precision` times its distance from `base`, and
  // counts as `least` if it is below that.
  RootSearch(double first, double second, double least, double base, double precision)
      : pair_{first, second},
        least_(least),
        base_(base),
        precision_(precision),
        finest_(1e-30 * (second - first)) {}

  double lower() const { return pair_[0]; }
  double upper() const { return pair_[1]; }

  // Takes F at those two, and returns the root once it is known. It may be -infinity, and any value >= `most`
  // stands for a root >= `most`.
  std::optional<double> take(double at_lower, double at_upper, double most) {
    if (at_lower >= 0 && lower() <= least_) return least_;
    if (at_upper < 0 && upper() >= most) return upper();
    if (steps_++ == 0) {
      const Trial low{lower(), at_lower}, high{upper(), at_upper};
      last_ = at_upper < 0 ? low : high;
      note(at_upper < 0 ? high : low);
    } else if (at_lower < 0 && at_upper >= 0) {
      const double share = at_lower / (at_lower - at_upper);
      return share > 0 ? lower() + share * (upper() - lower()) : upper();
    } else {
      note({t_, at_lower / 2 + at_upper / 2});
    }
    if (bracket_ && !bracket_->advance()) return bracket_->t();
    t_ = bracket_ ? bracket_->t() : std::clamp(beyond(), least_, std::max(least_, most));
    if (t_ < -far) return -HUGE_VAL;
    pair_[0] = std::max(t_ - margin(t_), least_);
    pair_[1] = t_ + margin(t_);
    return std::nullopt;
  }

 private:
  static constexpr double far = 1e120, longest_secant = 1e6;  // the latter in steps before
  static constexpr int most_secants = 12;

  double margin(double t) const {
    return std::max({precision_ * std::abs(t - base_), 4e-16 * std::abs(t), finest_, 1e-300});
  }

  void note(Trial trial) {
    if (bracket_) return bracket_->take(trial.value);
    if (last_.value < 0 && trial.value >= 0) bracket_.emplace(last_, trial, 0);
    if (last_.value >= 0 && trial.value < 0) bracket_.emplace(trial, last_, 0);
    before_ = last_;
    last_ = trial;
  }

  // With no bracket yet: along the secant if that leads towards 0, and otherwise by ever longer steps.
  double beyond() {
    const double ahead = last_.value / (before_.value - last_.value);
    const bool by_secant = ahead >= 0 && ahead < HUGE_VAL && steps_ <= most_secants;
    const double factor = by_secant ? std::min(ahead, longest_secant) : growth_ *= 4;
    const double step = std::max(factor * std::abs(last_.t - before_.t), margin(last_.t) / 2);
    return last_.t + (last_.value < 0 ? step : -step);
  }

  double pair_[2], least_, base_, precision_, finest_, t_ = 0, growth_ = 1;
  Trial before_{}, last_{};
  std::optional<Bracket> bracket_;
  int steps_ = 0;
};

}  // namespace inward
