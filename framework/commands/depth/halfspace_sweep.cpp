// Sorting the heights p.y would give every half-space's weight. Most directions cannot improve most points,
// and a histogram is enough to show that, so only the bins that hold a point in doubt are sorted.
#include "commands/depth/halfspace_sweep.hpp"

#include <numeric>

#include "runtime/per_thread.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

std::uint64_t key(std::uint32_t weight, std::uint32_t side) { return std::uint64_t{weight} << 32 | side; }

}  // namespace

struct HalfspaceSweep::Scratch {
  struct Entry {
    double height;
    std::uint32_t point;
  };
  Eigen::MatrixXd heights;
  std::vector<std::int32_t> bin_of;
  std::vector<std::uint32_t> below;  // the weight in all lower bins
  std::vector<std::uint8_t> in_doubt;
  std::vector<Entry> entries;
};

HalfspaceSweep::HalfspaceSweep(const Eigen::MatrixXd& coordinates, std::span<const std::uint32_t> weights)
    : coordinates_(coordinates),
      weights_(weights),
      total_(std::accumulate(weights.begin(), weights.end(), 0U)),
      tried_(coordinates.cols(), 0),
      best_(weights.size()) {
  for (auto& best : best_) best.store(key(total_, 0), std::memory_order_relaxed);
}

Eigen::VectorXd HalfspaceSweep::best_direction(Eigen::Index point) const {
  const auto side = static_cast<std::uint32_t>(best_[point]);
  return tried_.col(side / 2) * (side % 2 == 0 ? 1 : -1);
}

void HalfspaceSweep::try_directions(const Eigen::MatrixXd& directions) {
  const Eigen::Index first = tried_.cols(), count = directions.cols();
  tried_.conservativeResize(Eigen::NoChange, first + count);
  tried_.rightCols(count) = directions;
  // Wide data are read once for a block of directions; narrow data are quicker with one.
  const Eigen::Index block = std::clamp<Eigen::Index>(coordinates_.cols() / 4, 1, 64);
  PerThread<Scratch> scratches;
  parallel_each(Eigen::Index{0}, count, block, [&](Eigen::Index start) {
    Scratch& scratch = scratches.local();
    scratch.heights.noalias() = coordinates_ * directions.middleCols(start, std::min(block, count - start));
    for (Eigen::Index i = 0; i < scratch.heights.cols(); ++i) {
      try_heights({scratch.heights.col(i).data(), weights_.size()}, 2 * (first + start + i), scratch);
    }
  });
}

// Any rising map from heights to bins gives the same answer. This one spreads heavy tails over them too.
void HalfspaceSweep::sort_into_bins(std::span<const double> heights, Scratch& scratch) const {
  std::array<double, 15> some{};
  for (std::size_t i = 0; i < some.size(); ++i)
    some[i] = heights[(2 * i + 1) * heights.size() / (2 * some.size())];
  std::sort(some.begin(), some.end());
  const double centre = some[7], width = std::clamp(some[13] - some[1], 1e-300, 1e300);
  const std::size_t half = std::min<std::size_t>(heights.size(), 1 << 28);
  const auto scale = static_cast<double>(half);
  scratch.bin_of.resize(heights.size());
  std::int32_t* bin_of = scratch.bin_of.data();
  for (std::size_t i = 0; i < heights.size(); ++i) {
    // Each step is monotone after rounding, which offset / (width + |offset|) is not.
    const double offset = heights[i] - centre;
    const double squashed = std::copysign(1 - width / (width + std::abs(offset)), offset);
    bin_of[i] = static_cast<std::int32_t>(scale + scale * squashed);
  }
  scratch.below.assign(2 * half + 2, 0);
  for (std::size_t i = 0; i < heights.size(); ++i) scratch.below[bin_of[i] + 1] += weights_[i];
  std::partial_sum(scratch.below.begin(), scratch.below.end(), scratch.below.begin());
}

void HalfspaceSweep::try_heights(std::span<const double> heights, std::uint32_t side, Scratch& scratch) {
  sort_into_bins(heights, scratch);
  const std::int32_t* bin_of = scratch.bin_of.data();
  const std::uint32_t* below = scratch.below.data();
  scratch.in_doubt.assign(scratch.below.size(), 0);
  std::uint8_t* in_doubt = scratch.in_doubt.data();
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const std::uint32_t at_least = std::min(below[bin_of[i]], total_ - below[bin_of[i] + 1]) + weights_[i];
    if (key(at_least, side) < best_[i].load(std::memory_order_relaxed)) in_doubt[bin_of[i]] = 1;
  }
  auto& entries = scratch.entries;
  entries.clear();
  for (std::uint32_t i = 0; i < heights.size(); ++i) {
    if (in_doubt[bin_of[i]] != 0) entries.push_back({heights[i], i});
  }
  std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return a.height < b.height; });

  std::uint32_t lower = 0;
  for (auto first = entries.begin(), last = first; first != entries.end(); first = last) {
    lower = std::max(lower, below[bin_of[first->point]]);
    std::uint32_t level = 0;
    for (; last != entries.end() && last->height == first->height; ++last) level += weights_[last->point];
    for (auto entry = first; entry != last; ++entry) {
      offer(entry->point, lower + level, side);
      offer(entry->point, total_ - lower, side + 1);
    }
    lower += level;
  }
}

void HalfspaceSweep::offer(std::uint32_t point, std::uint32_t weight, std::uint32_t side) {
  const std::uint64_t offered = key(weight, side);
  std::uint64_t held = best_[point].load(std::memory_order_relaxed);
  while (offered < held && !best_[point].compare_exchange_weak(held, offered, std::memory_order_relaxed)) {
  }
}

}  // namespace inward
