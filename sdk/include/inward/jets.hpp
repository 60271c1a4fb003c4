// The vector form of the continuous operator, which `inward flow` calls. With this header included,
//
//   auto continuous(const auto& u) const
//
// serves one point, where u is a Jet and the values are doubles, and several, where u is Jets and the values
// are Lanes.
#pragma once

#include <inward/lanes.hpp>
#include <inward/plugin.hpp>

namespace inward {

// The derivatives at several points. It has the names of Jet.
template <class Real>
class Jets {
 public:
  INWARD_INLINE Jets(const inward_jets& jets, int first) : raw_(jets), first_(first) {}

  struct Components {
    const double* const* arrays;
    int first, count;

    std::size_t size() const { return static_cast<std::size_t>(count); }
    INWARD_INLINE Real operator[](std::size_t axis) const { return Real::load(arrays[axis] + first); }
    friend INWARD_INLINE Real dot(const Components& a, const Components& b) {
      Real sum = 0;
      for (std::size_t axis = 0; axis < a.size(); ++axis) sum = sum + a[axis] * b[axis];
      return sum;
    }
  };

  int dimension() const { return raw_.dimension; }
  Components position() const { return {raw_.position, first_, dimension()}; }
  INWARD_INLINE Real rhs() const { return Real::load(raw_.rhs + first_); }
  INWARD_INLINE Real field(FieldId id) const { return Real::load(raw_.fields[id.index] + first_); }
  INWARD_INLINE Real value() const { return Real::load(raw_.value + first_); }
  Components gradient() const { return {raw_.gradient, first_, dimension()}; }
  INWARD_INLINE Real hessian(int i, int j) const {
    return Real::load(raw_.hessian[i * dimension() + j] + first_);
  }

  INWARD_INLINE Real slope() const { return sqrt(dot(gradient(), gradient())); }

  INWARD_INLINE Real bend() const {
    const Components g = gradient();
    Real along = 0, trace = 0;
    for (int i = 0; i < dimension(); ++i) {
      trace = trace + hessian(i, i);
      for (int j = 0; j < dimension(); ++j) along = along + g[i] * hessian(i, j) * g[j];
    }
    return along / dot(g, g) - trace;
  }

  INWARD_INLINE Real bend_product() const {
    if (dimension() != 3) throw std::logic_error("bend_product() is for three dimensions");
    const Components g = gradient();
    Real product = 0;
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
#pragma GCC unroll 3
      for (int j = 0; j < 3; ++j) {
        const int a = (i + 1) % 3, b = (i + 2) % 3, c = (j + 1) % 3, d = (j + 2) % 3;
        product = product + g[i] * g[j] * (hessian(a, c) * hessian(b, d) - hessian(a, d) * hessian(b, c));
      }
    }
    return product / dot(g, g);
  }

 private:
  const inward_jets& raw_;
  int first_;
};

namespace detail {

template <class T>
concept HasVectorContinuous = requires(const T& scheme, const Jets<Lanes<16>>& u) {
  { scheme.continuous(u) } -> std::same_as<Lanes<16>>;
};

template <class T>
int block_continuous(const void* self, const inward_jets* jets, double* out, inward_failure* failure) {
  return guarded(failure, [&] {
    const T& scheme = self_of<T>(self);
    with_lanes(
        jets->vector_bytes, [&]<class Real>(const Real&) __attribute__((always_inline)) {
          const inward_jets raw = *jets;
          for (int first = 0; first < raw.count; first += Real::count)
            scheme.continuous(Jets<Real>(raw, first)).store(out + first);
        });
  });
}

template <HasVectorContinuous T>
inline constexpr decltype(inward_equation_calls::block_continuous) jets_form<T> = block_continuous<T>;

}  // namespace detail

}  // namespace inward
