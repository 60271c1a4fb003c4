// What both searches for nearest neighbours fill in.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <tuple>
#include <vector>

namespace inward {

struct Candidate {
  double squared;  // distance
  std::uint32_t row;

  // Ties go to the earlier row.
  bool operator<(const Candidate& other) const {
    return std::tie(squared, row) < std::tie(other.squared, other.row);
  }
};

// Up to k rows for each point. Different points may be filled in from different threads.
class NearestLists {
 public:
  NearestLists(std::size_t points, std::size_t k, double inner)
      : k_(k), inner_(inner), counts_(points), rows_(new std::uint32_t[points * k]) {}

  std::size_t k() const { return k_; }
  std::span<const std::uint32_t> of(std::uint32_t row) const { return {&rows_[row * k_], counts_[row]}; }

  // `nearest` has at most k entries, and the farthest is the last.
  void set(std::uint32_t row, std::span<const Candidate> nearest) {
    if (nearest.empty()) return;
    const double least = inner_ * inner_ * nearest.back().squared;
    std::uint32_t* rows = &rows_[row * k_];
    std::uint32_t count = 0;
    for (const Candidate& near : nearest) {
      rows[count] = near.row;
      count += near.squared >= least ? 1 : 0;
    }
    counts_[row] = count;
  }

 private:
  std::size_t k_;
  double inner_;
  std::vector<std::uint32_t> counts_;
  std::unique_ptr<std::uint32_t[]> rows_;
};

// Leaves the k least, with the greatest of them last.
inline void keep_nearest(std::vector<Candidate>& candidates, std::size_t k) {
  if (candidates.empty()) return;
  k = std::min(k, candidates.size());
  std::nth_element(candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(k) - 1,
                   candidates.end());
  candidates.resize(k);
}

}  // namespace inward
