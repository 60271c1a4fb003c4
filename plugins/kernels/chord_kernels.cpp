#include "kernels/chord_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/chord_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace inward {
namespace {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 4> wide;
constexpr hn::CappedTag<double, 1> narrow;
constexpr int wide_lanes = hn::MaxLanes(wide);

// In both loops the last vector overlaps the one before.
template <class Tag>
void rates_with(Tag tag, const double* lengths, int count, double* rates) {
  constexpr int lanes = hn::MaxLanes(Tag());
  for (int next = 0; next < count; next += lanes) {
    const int c = std::min(next, count - lanes);
    const auto plus = hn::LoadU(tag, lengths + c), minus = hn::LoadU(tag, lengths + count + c);
    const auto both = hn::Set(tag, 2) / ((plus * plus) * (minus * minus));
    hn::StoreU(both * (minus * minus), tag, rates + c);
    hn::StoreU(both * (plus * plus), tag, rates + count + c);
  }
}

void rates(const double* lengths, int count, double* out) {
  if (count < wide_lanes) return rates_with(narrow, lengths, count, out);
  rates_with(wide, lengths, count, out);
}

template <class Tag>
ChordScan scan_with(Tag tag, ChordArrays chords, int first, int last, double t) {
  constexpr int lanes = hn::MaxLanes(Tag());
  const auto here = hn::Set(tag, t);
  auto least = hn::Set(tag, HUGE_VAL), most = hn::Set(tag, -HUGE_VAL);
  std::uint32_t turned = 0;
  for (int next = first; next < last; next += lanes) {
    const int c = std::min(next, last - lanes), o = c + chords.count;
    const auto plus = (here - hn::LoadU(tag, chords.values + c)) * hn::LoadU(tag, chords.rates + c);
    const auto minus = (here - hn::LoadU(tag, chords.values + o)) * hn::LoadU(tag, chords.rates + o);
    hn::StoreU(plus, tag, chords.bends + c);
    hn::StoreU(minus, tag, chords.bends + o);
    hn::StoreU(plus - minus, tag, chords.leans + c);
    hn::StoreU(minus - plus, tag, chords.leans + o);
    least = hn::Min(least, hn::Max(plus, minus));
    most = hn::Max(most, hn::Min(plus, minus));
    std::uint8_t bits[8];
    hn::StoreMaskBits(tag, plus < minus, bits);
    // Bit i moves to byte i.
    const std::uint32_t bytes = bits[0] * 0x204081U & 0x1010101U, opposite = bytes ^ 0x1010101U;
    std::uint32_t before = 0;
    std::memcpy(&before, chords.lower + c, lanes);
    turned |= before ^ bytes;
    std::memcpy(chords.lower + c, &bytes, lanes);
    std::memcpy(chords.lower + o, &opposite, lanes);
  }
  return {hn::GetLane(hn::MinOfLanes(tag, least)), hn::GetLane(hn::MaxOfLanes(tag, most)), turned != 0};
}

ChordScan scan(const ChordArrays& chords, int first, int last, double t) {
  if (last - first < wide_lanes) return scan_with(narrow, chords, first, last, t);
  return scan_with(wide, chords, first, last, t);
}

}  // namespace HWY_NAMESPACE
}  // namespace
}  // namespace inward
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace inward {

HWY_EXPORT(rates);
HWY_EXPORT(scan);

void chord_rates(const double* lengths, int count, double* out) {
  HWY_DYNAMIC_DISPATCH(rates)(lengths, count, out);
}

ChordScan scan_chords(const ChordArrays& chords, int first, int last, double t) {
  return HWY_DYNAMIC_DISPATCH(scan)(chords, first, last, t);
}

}  // namespace inward

#endif
