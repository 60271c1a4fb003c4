// The vector form of an equation on chords, whose nodes are solved in order of u and so lie in no row. With
// this header included, an equation may have
//
//   auto block_root(const auto& x) const
//
// where x is a Block and the result is Lanes. A lane that is NaN leaves its node to `root`.
#pragma once

#include <inward/lanes.hpp>
#include <inward/plugin.hpp>

namespace inward {

// Several nodes, with the names of Site. `Cut` says whether their arms may differ in length.
template <class Real, bool Cut>
class Block {
 public:
  INWARD_INLINE Block(const inward_block& block, int first) : raw_(block), first_(first) {}

  int dimension() const { return raw_.site->dimension; }
  const inward_layout& layout() const { return *raw_.site->layout; }

  INWARD_INLINE Real value(int sample) const { return row(raw_.values, sample); }
  INWARD_INLINE auto inverse_length(int sample) const {
    if constexpr (Cut) {
      return row(raw_.inverse_lengths, sample);
    } else {
      return raw_.inverse_lengths[sample];
    }
  }

  struct Positions {
    const Block& x;

    INWARD_INLINE Real operator[](int axis) const { return x.row(x.raw_.position, axis); }
  };
  Positions position() const { return {*this}; }
  INWARD_INLINE Real rhs() const { return row(raw_.rhs, 0); }
  INWARD_INLINE Real field(FieldId id) const { return row(raw_.fields, id.index); }
  INWARD_INLINE Real guess() const { return row(raw_.guess, 0); }

 private:
  INWARD_INLINE Real row(const double* rows, std::ptrdiff_t index) const {
    return Real::load(rows + index * INWARD_BLOCK_NODES + first_);
  }

  const inward_block raw_;  // a copy, so that the compiler knows that no store changes it
  int first_;
};

namespace detail {

template <class T>
int block_roots(const void* self, const inward_block* block, double* out, inward_failure* failure) {
  return guarded(failure, [&] {
    const T& scheme = self_of<T>(self);
    with_lanes(
        block->vector_bytes, [&]<class Real>(const Real& /*zero*/) __attribute__((always_inline)) {
          for (int first = 0; first < INWARD_BLOCK_NODES; first += Real::count) {
            const Real roots = block->cut != 0 ? scheme.block_root(Block<Real, true>(*block, first))
                                               : scheme.block_root(Block<Real, false>(*block, first));
            roots.store(out + first);
          }
        });
  });
}

template <class T>
concept HasBlockRoot = requires(const T& scheme, const Block<Lanes<16>, true>& x) {
  scheme.block_root(x);
};

template <HasBlockRoot T>
inline constexpr decltype(inward_equation_calls::block_roots) block_form<T> = block_roots<T>;

}  // namespace detail

}  // namespace inward
