// Rows in the order of their places on a line, in linear time: a radix sort of the places rounded to a scale
// on which few rows meet, and a comparison sort of those that do.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <vector>

#include "integrals/sample.hpp"

namespace inward {

// It keeps its memory from one line to the next.
class PlaceOrder {
 public:
  // Calls visit(rows) for runs of rows in rising order. Rows in different runs do not tie.
  template <class Visit>
  void for_each_run(Vector places, Tie tie, Visit visit) {
    const int bits = std::min(most_bits, static_cast<int>(std::bit_width(places.size())) + spare_bits);
    round(places, tie, bits);
    sort(bits);
    for (std::size_t first = 0, last = 1; first < entries_.size(); first = last++) {
      while (last < entries_.size() && entries_[last].key - entries_[last - 1].key <= 1) ++last;
      if (last == first + 1) {
        visit(std::span<const std::uint32_t, 1>(&entries_[first].row, 1));
        continue;
      }
      run_.clear();
      for (std::size_t k = first; k < last; ++k) run_.push_back(entries_[k].row);
      std::sort(run_.begin(), run_.end(),
                [&](auto a, auto b) { return std::pair(places[a], a) < std::pair(places[b], b); });
      visit(std::span<const std::uint32_t>(run_));
    }
  }

 private:
  struct Entry {
    std::uint32_t key, row;
  };

  // With the spare bits about 3% of a Gaussian's rows meet. A digit's counters fit in the first-level cache.
  static constexpr int spare_bits = 8, most_bits = 30, most_digit_bits = 11;

  // The scale is three times as long as the middle 94% of the rows, so that outliers do not stretch it.
  void round(Vector places, Tie tie, int bits) {
    std::array<double, 64> probes;
    for (std::size_t k = 0; k < probes.size(); ++k) probes[k] = places[k * places.size() / probes.size()];
    std::sort(probes.begin(), probes.end());
    const double middle = probes[61] - probes[2], start = probes[2] - middle, last = (1U << bits) - 1;
    const double far = std::abs(start) + 3 * middle;
    const double scale = 1 / std::max({3 * middle / last, 4 * (tie.above(far) - far), 1e-300});
    entries_.resize(places.size());
    for (std::uint32_t row = 0; row < places.size(); ++row) {
      const double key = std::min(last, std::max(0.0, (places[row] - start) * scale));
      entries_[row] = {static_cast<std::uint32_t>(key), row};
    }
  }

  void sort(int bits) {
    const int passes = (bits + most_digit_bits - 1) / most_digit_bits,
              digit_bits = (bits + passes - 1) / passes;
    const std::uint32_t mask = (1U << digit_bits) - 1;
    scratch_.resize(entries_.size());
    std::array<std::uint32_t, 1 << most_digit_bits> next;
    for (int shift = 0; shift < bits; shift += digit_bits) {
      std::fill_n(next.begin(), mask + 1, 0);
      for (const Entry entry : entries_) ++next[entry.key >> shift & mask];
      std::exclusive_scan(next.begin(), next.begin() + mask + 1, next.begin(), 0U);
      for (const Entry entry : entries_) scratch_[next[entry.key >> shift & mask]++] = entry;
      entries_.swap(scratch_);
    }
  }

  std::vector<Entry> entries_, scratch_;
  std::vector<std::uint32_t> run_;
};

}  // namespace inward
