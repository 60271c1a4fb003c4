// A number for each of several nodes, with the arithmetic of a double. It needs no library: GCC and Clang
// turn it into the vector instructions of whichever function it ends up in.
#pragma once

#include <algorithm>
#include <cmath>

#define INWARD_INLINE inline __attribute__((always_inline))

namespace inward {

// A formula that calls these without `std::` works for a double and for Lanes.
using std::abs;
using std::max;
using std::min;
using std::sqrt;

INWARD_INLINE double if_less(double a, double b, double then, double otherwise) {
  return a < b ? then : otherwise;
}

INWARD_INLINE bool any_negative(double a) { return a < 0; }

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
  static bool any_negative(const Type& x) { return x[0] < 0 || x[1] < 0; }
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
  __attribute__((target("avx"))) static bool any_negative(const Type& x) {
    return __builtin_ia32_movmskpd256(reinterpret_cast<Type>(x < 0)) != 0;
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
    return detail::Doubles<Bytes>::any_negative(a.low_ < a.high_ ? a.low_ : a.high_);
  }
  friend INWARD_INLINE Lanes abs(In a) { return max(a, -a); }
  friend INWARD_INLINE Lanes sqrt(Lanes a) {
    detail::Doubles<Bytes>::take_root(a.low_);
    detail::Doubles<Bytes>::take_root(a.high_);
    return a;
  }

 private:
  using Half = typename detail::Doubles<Bytes>::Type;
  using Unaligned = typename detail::Doubles<Bytes>::Unaligned;

  INWARD_INLINE Lanes(const Half& low, const Half& high) : low_(low), high_(high) {}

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
