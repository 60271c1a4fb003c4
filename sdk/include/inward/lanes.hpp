// A number for each of several nodes, with the arithmetic of a double. It needs no library: GCC and Clang
// turn it into the vector instructions of whichever function it ends up in.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#define INWARD_INLINE inline __attribute__((always_inline))

namespace inward {

// A formula that calls these without `std::` works for a double and for Lanes.
using std::abs;
using std::cbrt;
using std::cos;
using std::exp;
using std::log;
using std::max;
using std::min;
using std::pow;
using std::sin;
using std::sqrt;

INWARD_INLINE double if_less(double a, double b, double then, double otherwise) {
  return a < b ? then : otherwise;
}

INWARD_INLINE bool any_negative(double a) { return a < 0; }

// A bit for each lane in which a < b, and one for every lane.
INWARD_INLINE unsigned lanes_less(double a, double b) { return a < b ? 1 : 0; }
template <class Real>
inline constexpr unsigned all_lanes = (1U << Real::count) - 1;
template <>
inline constexpr unsigned all_lanes<double> = 1;

// base^power for a base >= 0. The usual powers need no logarithm.
template <class Real>
INWARD_INLINE Real raise(const Real& base, double power) {
  if (power == 1) return base;
  if (power == 0.5) return sqrt(base);
  if (power == 0.25) return sqrt(sqrt(base));
  return power == 1.0 / 3 ? cbrt(base) : pow(base, power);
}

namespace detail {

template <int Bytes>
struct Doubles;

template <>
struct Doubles<16> {
  using Type __attribute__((vector_size(16), aligned(sizeof(double)))) = double;
  struct __attribute__((packed)) Unaligned {
    Type value;
  };

  static void take_root(Type& x) {
#if __has_builtin(__builtin_elementwise_sqrt)
    x = __builtin_elementwise_sqrt(x);
#elif defined(__x86_64__)
    x = __builtin_ia32_sqrtpd(x);
#else
    x = Type{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
  }
  using Bits __attribute__((vector_size(16))) = std::uint64_t;

  static unsigned lanes_less(const Type& a, const Type& b) {
#ifdef __x86_64__
    return __builtin_ia32_movmskpd(reinterpret_cast<Type>(a < b));
#else
    return (a[0] < b[0] ? 1 : 0) | (a[1] < b[1] ? 2 : 0);
#endif
  }
};

#ifdef __x86_64__
template <>
struct Doubles<32> {
  using Type __attribute__((vector_size(32), aligned(sizeof(double)))) = double;
  struct __attribute__((packed)) Unaligned {
    Type value;
  };

  __attribute__((target("avx"))) static void take_root(Type& x) {
#if __has_builtin(__builtin_elementwise_sqrt)
    x = __builtin_elementwise_sqrt(x);
#else
    x = __builtin_ia32_sqrtpd256(x);
#endif
  }
  using Bits __attribute__((vector_size(32))) = std::uint64_t;

  __attribute__((target("avx"))) static unsigned lanes_less(const Type& a, const Type& b) {
    return __builtin_ia32_movmskpd256(reinterpret_cast<Type>(a < b));
  }
};
#endif

}  // namespace detail

// Two vectors of `Bytes` each, which keeps the processor busy while one of them waits for a result.
template <int Bytes>
class Lanes {
 public:
  static constexpr int count = 2 * Bytes / static_cast<int>(sizeof(double));

  Lanes() = default;
  // Subtracting 0 keeps every value as it is, so the compiler leaves only the broadcast.
  INWARD_INLINE Lanes(double value) : low_(value - Half{}), high_(low_) {}

  static INWARD_INLINE Lanes load(const double* from) {
    const auto* halves = reinterpret_cast<const Unaligned*>(from);
    Lanes loaded;
    loaded.low_ = halves[0].value;
    loaded.high_ = halves[1].value;
    return loaded;
  }
  INWARD_INLINE void store(double* to) const {
    auto* halves = reinterpret_cast<Unaligned*>(to);
    halves[0].value = low_;
    halves[1].value = high_;
  }
  INWARD_INLINE double sum() const {
    const Half both = low_ + high_;
    double total = 0;
    for (int lane = 0; lane < count / 2; ++lane) total += both[lane];
    return total;
  }

  using In = const Lanes&;
  friend INWARD_INLINE Lanes operator+(In a, In b) { return {a.low_ + b.low_, a.high_ + b.high_}; }
  friend INWARD_INLINE Lanes operator-(In a, In b) { return {a.low_ - b.low_, a.high_ - b.high_}; }
  friend INWARD_INLINE Lanes operator*(In a, In b) { return {a.low_ * b.low_, a.high_ * b.high_}; }
  friend INWARD_INLINE Lanes operator/(In a, In b) { return {a.low_ / b.low_, a.high_ / b.high_}; }
  friend INWARD_INLINE Lanes operator-(In a) { return {-a.low_, -a.high_}; }
  friend INWARD_INLINE Lanes if_less(In a, In b, In then, In otherwise) {
    return {a.low_ < b.low_ ? then.low_ : otherwise.low_, a.high_ < b.high_ ? then.high_ : otherwise.high_};
  }
  friend INWARD_INLINE Lanes min(Lanes a, Lanes b) { return if_less(b, a, b, a); }
  friend INWARD_INLINE Lanes max(Lanes a, Lanes b) { return if_less(a, b, b, a); }
  // For skipping work that no lane needs. What is skipped must not change any lane, or results would depend
  // on the width.
  friend INWARD_INLINE bool any_negative(In a) {
    return detail::Doubles<Bytes>::lanes_less(a.low_ < a.high_ ? a.low_ : a.high_, Half{}) != 0;
  }
  friend INWARD_INLINE unsigned lanes_less(In a, In b) {
    using Doubles = detail::Doubles<Bytes>;
    return Doubles::lanes_less(a.low_, b.low_) | Doubles::lanes_less(a.high_, b.high_) << count / 2;
  }
  friend INWARD_INLINE Lanes abs(In a) { return max(a, -a); }
  friend INWARD_INLINE Lanes sqrt(Lanes a) {
    detail::Doubles<Bytes>::take_root(a.low_);
    detail::Doubles<Bytes>::take_root(a.high_);
    return a;
  }
  // A third of the exponent is within 4% of the root, and each of Halley's steps triples the digits.
  friend INWARD_INLINE Lanes cbrt(In a) {
    const Lanes size = min(max(abs(a), 1e-200), 1e200);
    Lanes root = size;
    take_third_of_exponent(root.low_);
    take_third_of_exponent(root.high_);
    for (int step = 0; step < 2; ++step) {
      const Lanes cube = root * root * root;
      root = root + root * (size - cube) / (cube + cube + size);
    }
    return if_less(0, a, root, if_less(a, 0, -root, a));
  }
  // These take as long as they do for each lane in turn.
  friend INWARD_INLINE Lanes pow(In a, In b) {
    return each(a, b, [](double x, double y) { return std::pow(x, y); });
  }
  friend INWARD_INLINE Lanes exp(In a) {
    return each(a, a, [](double x, double) { return std::exp(x); });
  }
  friend INWARD_INLINE Lanes log(In a) {
    return each(a, a, [](double x, double) { return std::log(x); });
  }
  friend INWARD_INLINE Lanes sin(In a) {
    return each(a, a, [](double x, double) { return std::sin(x); });
  }
  friend INWARD_INLINE Lanes cos(In a) {
    return each(a, a, [](double x, double) { return std::cos(x); });
  }

 private:
  using Half = typename detail::Doubles<Bytes>::Type;
  using Unaligned = typename detail::Doubles<Bytes>::Unaligned;

  INWARD_INLINE Lanes(const Half& low, const Half& high) : low_(low), high_(high) {}

  static INWARD_INLINE void take_third_of_exponent(Half& x) {
    auto bits = reinterpret_cast<typename detail::Doubles<Bytes>::Bits>(x) >> 2;
    for (const int shift : {2, 4, 8, 16}) bits += bits >> shift;
    x = reinterpret_cast<Half>(bits + 0x2a9f789300000000);  // two thirds of the exponent's bias
  }
  static INWARD_INLINE Lanes each(In a, In b, double (*function)(double, double)) {
    double first[count], second[count];
    a.store(first);
    b.store(second);
    for (int lane = 0; lane < count; ++lane) first[lane] = function(first[lane], second[lane]);
    return load(first);
  }

  Half low_, high_;
};

namespace detail {

template <class Body>
__attribute__((flatten)) void with_narrow_lanes(const Body& body) {
  body(Lanes<16>(0));
}

#ifdef __x86_64__
template <class Body>
__attribute__((target("avx2"), flatten)) void with_wide_lanes(const Body& body) {
  body(Lanes<32>(0));
}
#endif

}  // namespace detail

// Calls body(zero), compiled for the widest Lanes that `vector_bytes` allows. No operation is fused or
// reordered, so each lane has the same bits on every instruction set.
template <class Body>
void with_lanes([[maybe_unused]] int vector_bytes, const Body& body) {
#ifdef __x86_64__
  if (vector_bytes >= 32) return detail::with_wide_lanes(body);
#endif
  detail::with_narrow_lanes(body);
}

}  // namespace inward
