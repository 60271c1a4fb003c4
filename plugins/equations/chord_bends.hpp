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
// Both rise with t and fall as any sample rises.
#pragma once

#include <inward/site.hpp>

#include <algorithm>
#include <vector>

namespace inward {

// A bend at some t, and its derivative in t.
struct Bend {
  double value, rate;

  double after(double step) const { return value + rate * step; }
};

struct Bends {
  Bend least, most;
};

class ChordBends {
 public:
  explicit ChordBends(const Site& x) : site_(x.raw()), count_(x.chord_count()) {
    thread_local std::vector<double> numbers;
    thread_local std::vector<int> indices;
    numbers.resize(std::max<std::size_t>(numbers.size(), 8 * count_));
    indices.resize(std::max<std::size_t>(indices.size(), site_.layout->link_count + 1));
    values_ = numbers.data();
    rates_ = values_ + 2 * count_;
    bends_ = rates_ + 2 * count_;
    leans_ = bends_ + 2 * count_;
    crossed_ = indices.data();
    for (int e = 0; e < 2 * count_; ++e) {
      const Arm arm = x.sample(site_.layout->ends[e]);
      values_[e] = arm.value;
      rates_[e] = 2 / (arm.length * arm.length);
    }
  }

  Bends at(double t) {
    Bends found{{infinity, 0}, {-infinity, 0}};
    for (int c = 0; c < count_; ++c) {
      const int o = c + count_;
      bends_[c] = (t - values_[c]) * rates_[c];
      bends_[o] = (t - values_[o]) * rates_[o];
      leans_[c] = bends_[c] - bends_[o];
      leans_[o] = -leans_[c];
      const int lower = leans_[c] < 0 ? c : o, upper = c + o - lower;
      if (bends_[lower] > found.most.value) found.most = {bends_[lower], rates_[lower]};
      if (bends_[upper] < found.least.value) found.least = {bends_[upper], rates_[upper]};
    }
    const std::uint16_t* links = site_.layout->links;
    int crossings = 0;
    for (int link = 0; link < site_.layout->link_count; ++link) {
      crossed_[crossings] = link;
      crossings += (leans_[links[2 * link]] < 0) != (leans_[links[2 * link + 1]] < 0) ? 1 : 0;
    }
    for (int i = 0; i < crossings; ++i) {
      const int a = links[2 * crossed_[i]], b = links[2 * crossed_[i] + 1];
      const double share = leans_[a] / (leans_[a] - leans_[b]),
                   value = bends_[a] + share * (bends_[b] - bends_[a]);
      if (value > found.most.value) found.most = {value, rate(a, b, share)};
      if (value < found.least.value) found.least = {value, rate(a, b, share)};
    }
    return found;
  }

 private:
  // If the arms differ in length, the crossing moves with t.
  double rate(int a, int b, double share) const {
    const auto opposite = [&](int e) { return e < count_ ? e + count_ : e - count_; };
    const double own = rates_[a] + share * (rates_[b] - rates_[a]);
    const double other = rates_[opposite(a)] + share * (rates_[opposite(b)] - rates_[opposite(a)]);
    return own + (other - own) * std::clamp((bends_[b] - bends_[a]) / (leans_[b] - leans_[a]), 0.0, 1.0);
  }

  const inward_site& site_;
  int count_;
  double *values_, *rates_, *bends_, *leans_;
  int* crossed_;
};

}  // namespace inward
