#include "commands/depth/lattice.hpp"

#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

namespace inward {
namespace {

// The relative error that reading a value, and a change of its units, may leave.
constexpr double noise = 4 * std::numeric_limits<double>::epsilon();

// A random number is within `error` of a fraction whose denominator is q or less about q^2 error of the time.
constexpr double chance = 0.01;

bool is_whole(double value, double error) { return std::abs(value - std::rint(value)) <= error; }

// The least power of ten that makes the value whole, if it has up to 14 digits.
std::optional<double> decimal_scale(double value) {
  constexpr int exact_powers = 22;
  if (is_whole(value, 0)) return 1;
  double power = 1;
  for (int i = 0; i <= exact_powers && std::abs(value) * power < 1e14; ++i, power *= 10)
    if (is_whole(value * power, noise * std::abs(value) * power)) return power;
  return {};
}

// The least denominator of a fraction within `error` of the value, by continued fractions.
std::optional<double> denominator_of(double value, double error, double most) {
  double before = 0, denominator = 1;
  for (double rest = value - std::floor(value); !is_whole(value * denominator, error * denominator);) {
    const double term = std::floor(1 / rest);
    rest = 1 / rest - term;
    before = std::exchange(denominator, term * denominator + before);
    if (!(denominator <= most)) return {};
  }
  return denominator;
}

}  // namespace

Lattice::Lattice(const Eigen::VectorXd& values) {
  Eigen::Index decimals = 0;
  double power = 1;
  for (const double value : values) {
    const auto scale = decimal_scale(value);
    decimals += scale ? 1 : 0;
    power = std::max(power, scale.value_or(1));
  }
  // Every double beyond 2^53 is whole, but only by rounding.
  const double size = values.cwiseAbs().maxCoeff();
  if ((decimals < values.size() || size > 0x1p53) && find_common_step(values)) return;
  // A few long values, such as means in place of missing ones, need not cost the others their ties.
  binary_ = 2 * decimals <= values.size() || std::isinf(size * power);
  steps_ = binary_ ? 1 : power;
}

bool Lattice::find_common_step(const Eigen::VectorXd& values) {
  const double origin = values.minCoeff(), span = values.maxCoeff() - origin;
  const double size = values.cwiseAbs().maxCoeff(), error = 2 * noise * size / span;
  if (!(error > 0 && error < chance)) return false;
  double steps = 1;
  for (const double value : values) {
    const auto factor =
        denominator_of((value - origin) / span * steps, error * steps, std::sqrt(chance / error) / steps);
    if (!factor) return false;
    steps *= *factor;
  }
  std::tie(origin_, span_, steps_, size_) = std::tuple(origin, span, steps, size);
  return true;
}

double Lattice::rounding(double value) const {
  return noise * (std::abs(value) + 2 * size_) / span_ * steps_;
}

double Lattice::steps_to(double value) const {
  const double steps = scaled(value);
  return !binary_ && is_whole(steps, rounding(value)) ? std::rint(steps) : steps;
}

Lattice::Fraction Lattice::fraction(double value) const {
  constexpr double largest = std::numeric_limits<double>::max();
  const double steps = std::clamp(scaled(value), -largest, largest), error = rounding(value);
  const auto denominator = binary_ ? std::nullopt : denominator_of(steps, error, std::sqrt(chance / error));
  return denominator ? Fraction{std::rint(steps * *denominator), *denominator} : Fraction{steps, 1};
}

}  // namespace inward
