// The principal bends of u at x, from chords. A bend is minus a second derivative along the level set: |grad
// u| times a curvature. For an arm of length a to the value u_e, let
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

#include <inward/site.hpp>

#include <algorithm>
#include <vector>

#include "kernels/chord_kernels.hpp"

namespace inward {

// A bend at some t, and its derivative in t. Its chord lies between the ends a and b.
struct Bend {
  double value, rate;
  int a = 0, b = 0;

  double after(double step) const { return value + rate * step; }
};

// In 2-D the two are the same.
struct Bends {
  Bend least, most;
};

// An inner ring counts only where it gives a clearly smaller bend, as at a corner. Elsewhere the outer one is
// as accurate, and the iteration converges several times sooner with it.
inline double ring_weight(int ring) { return ring == 0 ? 1 : 1.03; }

// The formula above, as it stands. The rates are 0.
inline Bends plain_bends(const Site& x, double t) {
  const inward_layout& layout = *x.raw().layout;
  const int count = x.chord_count();
  double least = infinity, most = infinity;
  for (int ring = 0; ring < layout.ring_count; ++ring) {
    const std::uint32_t* starts = layout.ring_starts + 2 * ring;
    const auto bend = [&](int end) {
      const Arm arm = x.sample(layout.ends[end % (2 * count)]);
      return ring_weight(ring) * 2 * (t - arm.value) / (arm.length * arm.length);
    };
    double largest = -infinity;
    for (int c = starts[0]; c < static_cast<int>(starts[2]); ++c) {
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
  return {{x.dimension() == 2 ? most : least, 0}, {most, 0}};
}

// The same, quickly, for several values of t. A thread has one at a time.
class ChordBends {
 public:
  explicit ChordBends(const Site& x) : layout_(*x.raw().layout), in_plane_(x.dimension() == 2) {
    thread_local Room room;
    const int count = x.chord_count(), ends = 2 * count;
    room.fit(ends, layout_);
    const double *values = x.raw().values, *lengths = x.raw().lengths;
    std::uint16_t moved = 0;
    for (std::uint16_t e = 0; e != static_cast<std::uint16_t>(ends); ++e) moved |= layout_.ends[e] ^ e;
    if (moved != 0) {
      for (int e = 0; e < ends; ++e) {
        room.values[e] = values[layout_.ends[e]];
        room.lengths[e] = lengths[layout_.ends[e]];
      }
      values = room.values.data();
      lengths = room.lengths.data();
    }
    chord_rates(lengths, count, room.rates.data());
    chords_ = {count, values, room.rates.data(), room.bends.data(), room.leans.data(), room.lower.data()};
    crossed_ = room.crossed.data();
    crossings_ = room.crossings.data();
  }

  Bends at(double t) {
    t_ = t;
    Bends found{{infinity, 0}, {infinity, 0}};
    for (int ring = 0; ring < layout_.ring_count; ++ring) {
      Bends own = of_ring(ring);
      for (Bend* bend : {&own.least, &own.most})
        *bend = {bend->value * ring_weight(ring), bend->rate * ring_weight(ring), bend->a, bend->b};
      if (own.least.value < found.least.value) found.least = own.least;
      if (own.most.value < found.most.value) found.most = own.most;
    }
    fresh_ = false;
    return found;
  }

 private:
  struct Room {
    std::vector<double> values, lengths, rates, bends, leans;
    std::vector<std::uint8_t> lower;
    std::vector<int> crossed, crossings;

    void fit(std::size_t ends, const inward_layout& layout) {
      if (ends > lower.size()) {
        for (auto* numbers : {&values, &lengths, &rates, &bends, &leans}) numbers->resize(ends);
        lower.resize(ends);
      }
      if (layout.link_count >= std::ssize(crossed)) crossed.resize(layout.link_count + 1);
      if (layout.ring_count > std::ssize(crossings)) crossings.resize(layout.ring_count);
    }
  };

  int opposite(int end) const { return end < chords_.count ? end + chords_.count : end - chords_.count; }
  double bend(int end) const { return chords_.bends[end]; }

  Bends of_ring(int ring) {
    const std::uint32_t* starts = layout_.ring_starts + 2 * ring;
    const auto first = static_cast<int>(starts[0]), last = static_cast<int>(starts[2]);
    const ChordScan scan = scan_chords(chords_, first, last, t_);
    int* crossed = crossed_ + starts[1];
    if (fresh_ || scan.turned) crossings_[ring] = find_crossings(starts[1], starts[3], crossed);

    // Which crossing is least is never predicted, so this loop has no branch.
    double low = infinity, high = -infinity;
    int lowest = 0, highest = 0;
    for (int i = 0; i < crossings_[ring]; ++i) {
      const double value = cross(crossed[i]).value;
      lowest = value < low ? i : lowest;
      highest = value > high ? i : highest;
      low = std::min(low, value);
      high = std::max(high, value);
    }
    const bool any = crossings_[ring] > 0;
    const Crossing most = any ? cross(crossed[highest]) : Crossing{-infinity};
    const Crossing least = any && !in_plane_ ? cross(crossed[lowest]) : Crossing{infinity};
    const Bend largest = most.value >= scan.most ? Bend{most.value, rate(most), most.a, most.b}
                                                 : at_end(first, last, scan.most);
    if (in_plane_) return {largest, largest};
    return {least.value <= scan.least ? Bend{least.value, rate(least), least.a, least.b}
                                      : at_end(first, last, scan.least),
            largest};
  }

  int find_crossings(std::uint32_t first, std::uint32_t last, int* crossed) const {
    const std::uint8_t* lower = chords_.lower;
    const std::uint16_t* links = layout_.links;
    int count = 0;
#pragma GCC unroll 4
    for (std::size_t link = first; link < last; ++link) {
      crossed[count] = static_cast<int>(link);
      count += lower[links[2 * link]] ^ lower[links[2 * link + 1]];
    }
    return count;
  }

  // Where the chord is tangent, at this share of the way from end a to end b.
  struct Crossing {
    double value, share = 0;
    int a = 0, b = 0;
  };

  Crossing cross(int link) const {
    const int a = layout_.links[2 * link], b = layout_.links[2 * link + 1];
    const double lean_a = chords_.leans[a], lean_b = chords_.leans[b];
    const double share = lean_a / (lean_a == lean_b ? 1 : lean_a - lean_b);
    return {bend(a) + share * (bend(b) - bend(a)), share, a, b};
  }

  // If the arms differ in length, the crossing moves with t.
  double rate(const Crossing& at) const {
    const double* rates = chords_.rates;
    const int a = at.a, b = at.b, c = opposite(a), d = opposite(b);
    const double own = rates[a] + at.share * (rates[b] - rates[a]),
                 other = rates[c] + at.share * (rates[d] - rates[c]);
    if (own == other) return own;
    const double weight = (bend(b) - bend(a)) / (bend(b) - bend(a) + bend(c) - bend(d));
    return own + (other - own) * (weight > 0 ? std::min(weight, 1.0) : 0);
  }

  Bend at_end(int first, int last, double value) const {
    int c = first;
    while (c + 1 < last && bend(c) != value && bend(opposite(c)) != value) ++c;
    return {value, chords_.rates[bend(c) == value ? c : opposite(c)], c, c};
  }

  const inward_layout& layout_;
  bool in_plane_, fresh_ = true;
  double t_ = 0;
  ChordArrays chords_{};
  int *crossed_ = nullptr, *crossings_ = nullptr;
};

}  // namespace inward
