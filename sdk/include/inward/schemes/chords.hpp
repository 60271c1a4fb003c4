// The principal bends of u at x, from chords. A bend is minus a second derivative along the level set, which
// is |grad u| times a curvature. For an arm of length a to the value u_e, let
//
//   D_e = 2 (t - u_e) / a^2  ~  bend along the arm - 2 grad u . arm / a^2.
//
// The two ends of a chord have equal D just where it is tangent to the level set. So, with D linear along
// links,
//
//   the largest bend = max over chords of min(D+, D-),    the least bend = min over chords of max(D+, D-).
//
// Both rise with t and fall as any sample rises. Each ring gives its own pair, and the smallest counts: a
// ring that is wider than the level set's own radius finds too large a bend, along a chord that is no
// tangent.
#pragma once

#include <inward/lanes.hpp>
#include <inward/site.hpp>

#include <vector>

namespace inward {

// One node's arms, with the names of Block. What follows reads either.
class Arms {
 public:
  // A thread has one at a time.
  explicit Arms(const Site& x) : raw_(x.raw()) {
    thread_local std::vector<double> room;
    const int count = raw_.neighbour_count + raw_.layout->mixture_count;
    if (std::ssize(room) < count) room.resize(count);
    double* inverses = room.data();
    const double* lengths = raw_.lengths;
    for (int j = 0; j < count; ++j) inverses[j] = 1 / lengths[j];
    inverse_lengths_ = inverses;
  }

  int dimension() const { return raw_.dimension; }
  const inward_layout& layout() const { return *raw_.layout; }
  double value(int sample) const { return raw_.values[sample]; }
  double inverse_length(int sample) const { return inverse_lengths_[sample]; }

 private:
  const inward_site& raw_;
  const double* inverse_lengths_;
};

// The slope from the sample on one side of x along an axis: side 0 is ahead, and side 1 behind.
INWARD_INLINE auto one_sided_slope(const auto& x, int axis, int side, const auto& t) {
  const int sample = x.layout().axes[2 * axis + side];
  return (t - x.value(sample)) * x.inverse_length(sample);
}

// Godunov's upwind |grad u|.
template <class Real>
INWARD_INLINE Real upwind_slope(const auto& x, const Real& t) {
  Real sum = 0;
  for (int axis = 0; axis < x.dimension(); ++axis) {
    const Real slope = max(max(one_sided_slope(x, axis, 0, t), one_sided_slope(x, axis, 1, t)), Real(0));
    sum = sum + slope * slope;
  }
  return sqrt(sum);
}

// A bend at some t, and its derivative in t. Its chord lies between the ends a and b.
template <class Real>
struct Bend {
  Real value, rate = 0, a = 0, b = 0;

  INWARD_INLINE Real after(const Real& step) const { return value + rate * step; }
  // Becomes `other` in the lanes in which left < right.
  INWARD_INLINE void take_if_less(Real left, Real right, const Bend& other) {
    value = if_less(left, right, other.value, value);
    rate = if_less(left, right, other.rate, rate);
    if constexpr (std::is_same_v<Real, double>) {
      a = if_less(left, right, other.a, a);
      b = if_less(left, right, other.b, b);
    }
  }
};

// In 2-D the two are the same.
template <class Real>
struct Bends {
  Bend<Real> least, most;
};

namespace detail {

// An inner ring counts only where it gives a clearly smaller bend, as at a corner. Elsewhere the outer one is
// as accurate, and the iteration converges several times sooner with it.
inline double ring_weight(int ring) { return ring == 0 ? 1 : 1.03; }

// One ring's bends at t.
template <class Where, class Real, bool InPlane>
class RingScan {
 public:
  INWARD_INLINE RingScan(const Where& x, const Real& t, int ring)
      : x_(x),
        t_(t),
        ends_(x.layout().ends),
        count_(x.layout().chord_count),
        starts_(x.layout().ring_starts + 2 * ring),
        weight_(2 * ring_weight(ring)) {}

  INWARD_INLINE Bends<Real> bends() const {
    thread_local std::vector<std::uint8_t> lower_room;
    thread_local std::vector<std::uint32_t> crossed_room;
    if (std::ssize(lower_room) < 2 * count_) lower_room.resize(2 * count_);
    if (crossed_room.size() <= starts_[3]) crossed_room.resize(starts_[3] + 1);
    // A bit for each lane in which this end has the smaller D of its chord.
    std::uint8_t* __restrict lower = lower_room.data();
    std::uint32_t* __restrict crossed = crossed_room.data();

    Real least = infinity, most = -infinity;
    for (int c = first(), end = last(); c < end; ++c) {
      const Real plus = half(c), minus = half(count_ + c);
      most = max(most, min(plus, minus));
      if constexpr (!InPlane) least = min(least, max(plus, minus));
      const unsigned lanes = lanes_less(plus, minus);
      lower[c] = static_cast<std::uint8_t>(lanes);
      lower[count_ + c] = static_cast<std::uint8_t>(lanes ^ all_lanes<Real>);
    }
    // Few links hold a tangent, and which is never predicted.
    const std::uint16_t* links = x_.layout().links;
    std::size_t found = 0;
    for (std::size_t link = starts_[1], end = starts_[3]; link < end; ++link) {
      crossed[found] = static_cast<std::uint32_t>(link);
      found += lower[links[2 * link]] != lower[links[2 * link + 1]] ? 1 : 0;
    }
    Bends<Real> best{{infinity}, {-infinity}};
    for (std::size_t i = 0; i < found; ++i)
      take_tangent(links[2 * crossed[i]], links[2 * crossed[i] + 1], best);

    if (any_negative(best.most.value - most)) take_end(best.most.value, most, most, best.most);
    if constexpr (InPlane) {
      best.least = best.most;
    } else if (any_negative(least - best.least.value)) {
      take_end(least, best.least.value, least, best.least);
    }
    for (Bend<Real>* bend : {&best.least, &best.most}) {
      bend->value = bend->value * weight_;
      bend->rate = bend->rate * weight_;
    }
    return best;
  }

 private:
  int first() const { return static_cast<int>(starts_[0]); }
  int last() const { return static_cast<int>(starts_[2]); }
  int opposite(int end) const { return end < count_ ? end + count_ : end - count_; }

  // Half of D at an end, and its derivative in t.
  INWARD_INLINE Real half(int end) const { return (t_ - x_.value(ends_[end])) * rate(end); }
  INWARD_INLINE auto rate(int end) const {
    const auto inverse = x_.inverse_length(ends_[end]);
    return inverse * inverse;
  }

  INWARD_INLINE void take_tangent(int a, int b, Bends<Real>& best) const {
    const int c = opposite(a), d = opposite(b);
    const Real at_a = half(a), at_b = half(b), lean_a = at_a - half(c), lean_b = at_b - half(d);
    const Real per_turn = 1 / (lean_a - lean_b), share = lean_a * per_turn;
    const Real value = at_a + share * (at_b - at_a);
    Bend<Real> tangent{value, rate(a) + share * (rate(b) - rate(a)), Real(a), Real(b)};
    if constexpr (std::is_same_v<decltype(rate(a)), Real>) {
      // If the arms differ in length, the tangent moves with t.
      const Real other = rate(c) + share * (rate(d) - rate(c));
      tangent.rate =
          tangent.rate + (other - tangent.rate) * min(max((at_a - at_b) * per_turn, Real(0)), Real(1));
    }
    const Real sides = lean_a * lean_b;
    best.most.take_if_less(best.most.value, if_less(sides, 0, value, -infinity), tangent);
    if constexpr (!InPlane)
      best.least.take_if_less(if_less(sides, 0, value, infinity), best.least.value, tangent);
  }

  // Where left < right, the bend is `value`, which is that of a chord's end.
  INWARD_INLINE void take_end(Real left, Real right, const Real& value, Bend<Real>& bend) const {
    Real wanted = if_less(left, right, 0, 1);
    for (int c = first(); c < last() && any_negative(wanted - 0.5); ++c) {
      for (const int end : {c, count_ + c}) {
        const Real miss = max(wanted, if_less(0, abs(half(end) - value), 1, 0));
        bend.take_if_less(miss, 0.5, {value, rate(end), Real(end), Real(end)});
        wanted = if_less(miss, 0.5, 1, wanted);
      }
    }
    bend.value = if_less(left, right, value, bend.value);
  }

  const Where& x_;
  const Real t_;
  const std::uint16_t* const ends_;
  const int count_;
  const std::uint32_t* const starts_;
  const double weight_;
};

}  // namespace detail

// `x` is Arms or a Block. In 2-D the one bend is the largest, which is the more accurate at corners. With
// `dents` it is the least, since beside a hole a chord across the level set has both ends low.
template <class Where, class Real>
INWARD_INLINE Bends<Real> chord_bends(const Where& x, const Real& t, bool dents = false) {
  Bends<Real> found{{infinity}, {infinity}};
  for (int ring = 0; ring < x.layout().ring_count; ++ring) {
    const Bends<Real> own = x.dimension() == 2 && !dents
                                ? detail::RingScan<Where, Real, true>(x, t, ring).bends()
                                : detail::RingScan<Where, Real, false>(x, t, ring).bends();
    found.least.take_if_less(own.least.value, found.least.value, own.least);
    found.most.take_if_less(own.most.value, found.most.value, own.most);
  }
  if (x.dimension() == 2) found.most = found.least;
  return found;
}

// The formula at the top, as it stands. It gives no rates.
inline Bends<double> plain_chord_bends(const Site& x, double t, bool dents = false) {
  const inward_layout& layout = *x.raw().layout;
  const int count = x.chord_count();
  double least = infinity, most = infinity;
  for (int ring = 0; ring < layout.ring_count; ++ring) {
    const std::uint32_t* starts = layout.ring_starts + 2 * ring;
    const auto bend = [&](int end) {
      const Arm arm = x.sample(layout.ends[end % (2 * count)]);
      return detail::ring_weight(ring) * 2 * (t - arm.value) / (arm.length * arm.length);
    };
    double largest = -infinity;
    for (auto c = static_cast<int>(starts[0]); c < static_cast<int>(starts[2]); ++c) {
      least = std::min(least, std::max(bend(c), bend(c + count)));
      largest = std::max(largest, std::min(bend(c), bend(c + count)));
    }
    for (std::uint32_t link = starts[1]; link < starts[3]; ++link) {
      const int a = layout.links[2 * link], b = layout.links[2 * link + 1];
      const double lean_a = bend(a) - bend(a + count), lean_b = bend(b) - bend(b + count);
      if ((lean_a < 0) == (lean_b < 0)) continue;
      const double tangent = (lean_a * bend(b) - lean_b * bend(a)) / (lean_a - lean_b);
      least = std::min(least, tangent);
      largest = std::max(largest, tangent);
    }
    most = std::min(most, largest);
  }
  if (x.dimension() == 2) least = most = dents ? least : most;
  return {{least}, {most}};
}

}  // namespace inward
