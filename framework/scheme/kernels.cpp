#include "scheme/kernels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace inward {
namespace {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, block_size> doubles;
constexpr hn::RebindToUnsigned<decltype(doubles)> wide_words;
constexpr hn::CappedTag<float, block_size> floats;
constexpr hn::RebindToUnsigned<decltype(floats)> words;
constexpr int double_lanes = hn::MaxLanes(doubles), float_lanes = hn::MaxLanes(floats);

template <class Tag, class Mask>
HWY_INLINE std::uint32_t bits_of(Tag tag, Mask mask) {
  std::uint8_t bits[8];
  hn::StoreMaskBits(tag, mask, bits);
  return bits[0];
}

// Appends first + i for each bit i, up to `end`.
HWY_INLINE int append_bits(std::uint32_t bits, int first, int end, std::int32_t* out, int count) {
  if (end - first < 32) bits &= (1U << (end - first)) - 1;
  for (; bits != 0; bits &= bits - 1) out[count++] = first + std::countr_zero(bits);
  return count;
}

void above(const double* values, int count, double bound, std::uint32_t* set) {
  const auto bounds = hn::Set(doubles, bound);
  for (int first = 0; first < count; first += 32) {
    const int left = std::min(32, count - first);
    std::uint32_t word = 0;
    for (int j = 0; j < left; j += double_lanes) {
      word |= bits_of(doubles, hn::LoadU(doubles, values + first + j) > bounds) << j;
    }
    *set++ = left < 32 ? word & ((1U << left) - 1) : word;
  }
}

double highest(const double* values, int count, Masks masks, int p) {
  const auto none = hn::Set(doubles, -HUGE_VAL);
  const auto lane_bits = hn::Set(wide_words, 1) << hn::Iota(wide_words, 0);
  auto most = none;
  for (int first = 0; first < count; first += 32, p += masks.stride) {
    auto word = hn::Set(wide_words, masks.words[p]);
    for (int j = first; j < std::min(first + 32, count); j += double_lanes) {
      const auto behind = hn::RebindMask(doubles, hn::TestBit(word, lane_bits));
      most = hn::Max(most, hn::IfThenElse(behind, hn::LoadU(doubles, values + j), none));
      word = hn::ShiftRight<double_lanes>(word);
    }
  }
  return hn::GetLane(hn::MaxOfLanes(doubles, most));
}

// The first 32 neighbours are mostly the nearest, and rule out nearly all directions by themselves.
int clear_by_masks(Masks masks, int directions, const std::uint32_t* set, int word_count, std::int32_t* out) {
  const auto nearest = hn::Set(words, word_count > 0 ? set[0] : 0);
  int count = 0;
  for (int p = 0; p < directions; p += float_lanes) {
    auto met = word_count > 0 ? hn::LoadU(words, masks.words + p) & nearest : nearest;
    if (hn::AllFalse(words, met == hn::Zero(words))) continue;
    for (int w = 1; w < word_count; ++w)
      met = met | (hn::LoadU(words, masks.words + w * masks.stride + p) & hn::Set(words, set[w]));
    count = append_bits(bits_of(words, met == hn::Zero(words)), p, directions, out, count);
  }
  return count;
}

// `Rank` is the dimension, or 0 for any.
template <int Rank>
HWY_INLINE auto is_behind(const UnitVectors& vectors, int p, const float* arms, int j) {
  const int rank = Rank > 0 ? Rank : vectors.dimension;
  const float* arm = arms + j * rank;
  auto sum = hn::LoadU(floats, vectors.units + p) * hn::Set(floats, arm[0]);
  for (int axis = 1; axis < rank; ++axis) {
    sum = sum + hn::LoadU(floats, vectors.units + axis * vectors.stride + p) * hn::Set(floats, arm[axis]);
  }
  return sum > hn::Set(floats, vectors.threshold);
}

template <int Rank>
int clear_in(const UnitVectors& vectors, const float* arms, int arm_count, std::int32_t* out) {
  // Neighbouring directions are mostly blocked by the same arm, so the last such arm is tried first.
  int count = 0, culprit = 0;
  for (int p = 0; p < vectors.count; p += float_lanes) {
    auto blocked = hn::FirstN(floats, 0);
    for (int tried = 0; tried < arm_count; ++tried) {
      blocked = hn::Or(blocked, is_behind<Rank>(vectors, p, arms, culprit));
      if (hn::AllTrue(floats, blocked)) break;
      culprit = culprit + 1 == arm_count ? 0 : culprit + 1;
    }
    count = append_bits(bits_of(floats, hn::Not(blocked)), p, vectors.count, out, count);
  }
  return count;
}

int clear_by_arms(const UnitVectors& vectors, const float* arms, int arm_count, std::int32_t* out) {
  const int rank = vectors.dimension;
  return (rank == 2 ? clear_in<2> : rank == 3 ? clear_in<3> : clear_in<0>)(vectors, arms, arm_count, out);
}

template <int Rank>
void fill_in(const UnitVectors& vectors, const float* arms, int arm_count, int first, int last,
             std::uint32_t* out) {
  for (int base = 0; base < arm_count; base += 32, out += vectors.stride) {
    for (int p = first; p < last; p += float_lanes) {
      auto word = hn::Zero(words);
      for (int j = std::min(base + 32, arm_count); j-- > base;) {
        // A true lane is -1.
        word =
            word + word - hn::VecFromMask(words, hn::RebindMask(words, is_behind<Rank>(vectors, p, arms, j)));
      }
      hn::StoreU(word, words, out + p);
    }
  }
}

void fill(const UnitVectors& vectors, const float* arms, int arm_count, int first, int last,
          std::uint32_t* out) {
  const int rank = vectors.dimension;
  (rank == 2 ? fill_in<2> : rank == 3 ? fill_in<3> : fill_in<0>)(vectors, arms, arm_count, first, last, out);
}

}  // namespace HWY_NAMESPACE
}  // namespace
}  // namespace inward
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace inward {

HWY_EXPORT(above);
HWY_EXPORT(highest);
HWY_EXPORT(clear_by_masks);
HWY_EXPORT(clear_by_arms);
HWY_EXPORT(fill);

void mark_above(const double* values, int count, double bound, std::uint32_t* set) {
  HWY_DYNAMIC_DISPATCH(above)(values, count, bound, set);
}

double highest_behind(const double* values, int count, Masks masks, int p) {
  return HWY_DYNAMIC_DISPATCH(highest)(values, count, masks, p);
}

int list_clear(Masks masks, int directions, const std::uint32_t* set, int words, std::int32_t* out) {
  return HWY_DYNAMIC_DISPATCH(clear_by_masks)(masks, directions, set, words, out);
}

int list_clear(const UnitVectors& vectors, const float* arms, int arm_count, std::int32_t* out) {
  return HWY_DYNAMIC_DISPATCH(clear_by_arms)(vectors, arms, arm_count, out);
}

void fill_masks(const UnitVectors& vectors, const float* arms, int arm_count, int first, int last,
                std::uint32_t* words) {
  HWY_DYNAMIC_DISPATCH(fill)(vectors, arms, arm_count, first, last, words);
}

}  // namespace inward

#endif
