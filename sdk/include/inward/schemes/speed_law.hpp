// A speed law is a struct with the speed V of a front at one of its points:
//
//   auto speed(const auto& x) const { return cbrt(x.kappa()); }
//
// Here x is a Front, or Fronts with a point in each lane. A law that needs branches or the functions of
// <cmath> takes only `const Front&`, and is then called once for each lane.
#pragma once

#include <inward/lanes.hpp>
#include <inward/site.hpp>

// It makes a plain abs(x) take a double in any namespace, where it might otherwise take an int.
#include <math.h>  // NOLINT(modernize-deprecated-headers)

#include <numbers>
#include <sstream>

namespace inward {

// What a law reads of a front.
namespace reads {
inline constexpr unsigned kappa = 1, gauss = 2, normal = 4, place = 8, curvature = kappa | gauss;
}

// A point of a front.
class Front {
 public:
  // `at` is a Site's raw form, or has the same members.
  Front(const auto& at, const double* normal, double kappa = 0, double gauss = 0)
      : rank_(at.dimension),
        position_(at.position),
        fields_(at.fields),
        normal_(normal),
        kappa_(kappa),
        gauss_(gauss) {}

  int dimension() const { return static_cast<int>(rank_); }
  // The sum of the principal curvatures, and their product.
  double kappa() const { return read(reads::kappa, kappa_); }
  double gauss() const { return read(reads::gauss, gauss_); }
  // The unit vector along which the front moves, and u rises.
  Vector normal() const { return read(reads::normal, Vector(normal_, rank_)); }
  Vector position() const { return read(reads::place, Vector(position_, rank_)); }
  double field(FieldId id) const { return read(reads::place, fields_[id.index]); }

  unsigned was_read() const { return read_; }

 private:
  template <class T>
  T read(unsigned what, T value) const {
    read_ |= what;
    return value;
  }

  std::size_t rank_;
  const double *position_, *fields_, *normal_;
  double kappa_, gauss_;
  mutable unsigned read_ = 0;
};

// The same in lanes. `Where` gives the position and the fields, and normal(axis) a component of the normal.
template <class Real, class Where, class Normal>
struct Fronts {
  const Where& where;
  const Normal& normal_along;
  Real sum, product;

  struct Components {
    const Normal& along;

    INWARD_INLINE Real operator[](int axis) const { return along(axis); }
  };

  int dimension() const { return where.dimension(); }
  INWARD_INLINE Real kappa() const { return sum; }
  INWARD_INLINE Real gauss() const { return product; }
  INWARD_INLINE Components normal() const { return {normal_along}; }
  INWARD_INLINE auto position() const { return where.position(); }
  INWARD_INLINE Real field(FieldId id) const { return where.field(id); }
};

// A law, and what is known of it.
template <class Law>
class SpeedLaw {
 public:
  explicit SpeedLaw(const Setup& setup) : law_(make(setup)), rank_(setup.dimension()) {
    for (int i = 0; i < setup.raw().parameter_count; ++i) {
      const inward_value& value = *setup.raw().parameters[i];
      if (value.field >= 0) field_count_ = value.field + std::max(1, static_cast<int>(value.columns));
    }
    const std::vector<double> ones(rank_ + field_count_, 1);
    const Place somewhere{rank_, setup.domain().upper().data(), ones.data()};
    for_each_normal([&](const std::vector<double>& normal) {
      for (const double kappa : {0.0, 1e-3, 1.0, 1e3}) {
        const Front x(somewhere, normal.data(), kappa, kappa * kappa / 4);
        static_cast<void>(law_.speed(x));
        reads_ |= x.was_read();
      }
    });
    const auto at = [&](double kappa) { return law_.speed(Front(somewhere, ones.data(), kappa, kappa)); };
    steep_ = at(1e-8) - at(0) > 0.02 * (at(1) - at(0));
  }

  bool reads(unsigned any_of) const { return (reads_ & any_of) != 0; }
  // Whether V leaves V(0) more steeply than a fourth root, as 1 / log(1 / kappa) does.
  bool is_steep() const { return steep_; }

  INWARD_INLINE double operator()(const Front& x) const {
    const double speed = law_.speed(x);
    if ((x.was_read() & ~(reads_ | reads::place)) != 0) {
      throw std::logic_error(
          "its speed reads the normal or a curvature only at times; it must read them before any branch");
    }
    return speed;
  }

  template <class Real, class Where, class Normal>
  INWARD_INLINE Real operator()(const Fronts<Real, Where, Normal>& x) const {
    if constexpr (requires { law_.speed(x); }) {
      return law_.speed(x);
    } else {
      return lane_by_lane(x);
    }
  }

  // With principal curvatures k, the scheme is monotone if V is not negative, does not fall as either rises,
  // and V(c k) / c does not rise with c. It throws a counterexample. `length` is a typical radius.
  void require_monotone(const auto& at, double length) const {
    constexpr int decades = 4, steps_in_decade = 4;
    const double growth = std::pow(10, 1.0 / steps_in_decade),
                 unit = length > 0 ? std::pow(10, -std::round(std::log10(length))) : 1;
    for_each_normal([&](const std::vector<double>& normal) {
      const auto state = [&](double first, double second) {
        const double speed = law_.speed(Front(at, normal.data(), first + second, first * second));
        const State found{first + second, first * second, speed};
        if (!(speed >= 0 && speed < infinity))
          refuse(at, normal, "must be a number that is not negative", {found});
        return found;
      };
      state(0, 0);
      // From the typical curvature outward, which gives the clearest example.
      for (int i = 0; i < 2 * decades * steps_in_decade; ++i) {
        const int step = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
        for (const double ratio : {0.0, 0.01, 0.3, 1.0}) {
          if (ratio > 0 && rank_ < 3) break;
          const double k = unit * std::pow(growth, step);
          const State here = state(k, k * ratio), larger = state(k * growth, k * ratio * growth);
          for (const State& next : {state(k * growth, k * ratio), state(k, k * ratio * growth)}) {
            if (next.speed < here.speed * (1 - rounding))
              refuse(at, normal, "falls as the curvature rises", {here, next});
          }
          if (larger.speed > growth * here.speed * (1 + rounding))
            refuse(at, normal, "grows faster than the curvature does", {here, larger});
        }
      }
    });
  }

 private:
  static constexpr double rounding = 1e-7;  // of a formula such as log(1 + kappa), where kappa is small

  struct Place {
    int dimension;
    const double *position, *fields;
  };
  struct State {
    double kappa, gauss, speed;
  };

  static Law make(const Setup& setup) {
    if constexpr (std::is_constructible_v<Law, const Setup&>) {
      return Law(setup);
    } else {
      return {};
    }
  }

  // An even spread of them, if the law reads the normal or may do so.
  void for_each_normal(const auto& visit) const {
    const int count = reads_ == 0 || reads(reads::normal) ? 64 : 1;
    std::vector<double> normal(rank_);
    for (int i = 0; i < count; ++i) {
      for (int axis = 0; axis < rank_; ++axis) {
        const int turns = 1 + axis / 2 * 6;
        normal[axis] = std::cos(2 * std::numbers::pi * (static_cast<double>(i * turns) / count - axis / 4.0));
      }
      const double length = std::sqrt(dot(normal, normal));
      for (double& component : normal) component /= length;
      visit(normal);
    }
  }

  [[noreturn]] void refuse(const auto& at, Vector normal, const char* fault,
                           std::initializer_list<State> states) const {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(4);
    const auto spell = [&](const char* name, Vector vector) {
      text << name;
      for (std::size_t axis = 0; axis < vector.size(); ++axis)
        text << (axis > 0 ? ", " : " (") << (std::abs(vector[axis]) < 1e-15 ? 0 : vector[axis]);
      text << ')';
    };
    text << (states.size() > 1 ? "the law is not monotone: " : "") << "the speed " << fault << ". It is";
    for (const State& state : states) {
      text << (&state == states.begin() ? " " : " and ") << state.speed;
      if (reads(reads::curvature)) text << " at kappa = " << state.kappa;
      if (reads(reads::gauss)) text << ", gauss = " << state.gauss;
    }
    if (reads(reads::normal)) spell(", for the normal", normal);
    if (reads(reads::place)) spell(", at the point", {at.position, normal.size()});
    throw std::invalid_argument(text.str());
  }

  template <class Real, class Where, class Normal>
  INWARD_INLINE Real lane_by_lane(const Fronts<Real, Where, Normal>& x) const {
    thread_local std::vector<double> room;
    const int width = 2 * rank_ + field_count_;
    room.resize(width * Real::count);
    double* rows = room.data();
    double lanes[Real::count], kappas[Real::count], products[Real::count];
    const auto spread = [&](int column, const Real& values) __attribute__((always_inline)) {
      values.store(lanes);
      for (int lane = 0; lane < Real::count; ++lane) rows[lane * width + column] = lanes[lane];
    };
    for (int axis = 0; axis < rank_; ++axis) {
      spread(axis, x.position()[axis]);
      if (reads(reads::normal)) spread(rank_ + axis, x.normal()[axis]);
    }
    for (int i = 0; i < field_count_; ++i) spread(2 * rank_ + i, x.field({i}));
    x.kappa().store(kappas);
    x.gauss().store(products);
    for (int lane = 0; lane < Real::count; ++lane, rows += width)
      lanes[lane] =
          (*this)(Front(Place{rank_, rows, rows + 2 * rank_}, rows + rank_, kappas[lane], products[lane]));
    return Real::load(lanes);
  }

  Law law_;
  int rank_, field_count_ = 0;
  unsigned reads_ = 0;
  bool steep_ = false;
};

}  // namespace inward
