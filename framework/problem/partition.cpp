#include "problem/partition.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace inward {

bool CellBox::holds(const Cell& at) const {
  const auto within = [&](int axis) { return at[axis] >= low[axis] && at[axis] < high[axis]; };
  return within(0) && within(1) && within(2);
}

CellBox CellBox::meet(const CellBox& other) const {
  CellBox both;
  for (int axis = 0; axis < 3; ++axis) {
    both.low[axis] = std::max(low[axis], other.low[axis]);
    both.high[axis] = std::min(high[axis], other.high[axis]);
  }
  return both;
}

CellBox CellBox::hull(const CellBox& other) const {
  if (count() == 0 || other.count() == 0) return count() == 0 ? other : *this;
  CellBox both;
  for (int axis = 0; axis < 3; ++axis) {
    both.low[axis] = std::min(low[axis], other.low[axis]);
    both.high[axis] = std::max(high[axis], other.high[axis]);
  }
  return both;
}

CellBox CellBox::widened(const Cell& cells) const {
  CellBox wider = *this;
  for (int axis = 0; axis < 3 && count() > 0; ++axis) {
    wider.low[axis] -= cells[axis];
    wider.high[axis] += cells[axis];
  }
  return wider;
}

CellBox::Cell CellBox::cell(std::size_t index) const {
  Cell at = low;
  for (int axis = 3; axis-- > 0; index /= extent(axis))
    at[axis] += static_cast<std::int64_t>(index % extent(axis));
  return at;
}

CellBox whole_box(std::span<const std::uint64_t> shape) {
  CellBox box;
  std::ranges::copy(shape, box.high.begin());
  return box;
}

// Ties go to the first axes, which leaves long rows in memory and in a file.
Partition::Partition(std::span<const std::uint64_t> shape, int processes, int halo) : halo_(halo) {
  const CellBox::Cell extents = whole_box(shape).high;
  std::array<int, 3> best{};
  std::pair least{HUGE_VAL, HUGE_VAL};
  for (int a = processes; a > 0; --a) {
    for (int b = processes / a; processes % a == 0 && b > 0; --b) {
      if (processes / a % b != 0) continue;
      const std::array counts{a, b, processes / a / b};
      double used = 1, surface = 0;
      for (int axis = 0; axis < 3; ++axis) {
        used *= static_cast<double>(std::min<std::int64_t>(counts[axis], extents[axis]));
        surface += (counts[axis] - 1) / static_cast<double>(extents[axis]);
      }
      const bool on_own_axes =
          std::all_of(counts.begin() + std::ssize(shape), counts.end(), [](int count) { return count == 1; });
      if (!on_own_axes || std::pair(-used, surface * (1 + 1e-9)) >= least) continue;
      least = {-used, surface};
      best = counts;
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    for (int i = 0; i <= best[axis]; ++i) cuts_[axis].push_back(extents[axis] * i / best[axis]);
  }
}

Partition Partition::rescaled(std::span<const std::uint64_t> shape) const {
  Partition other = *this;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const double scale = static_cast<double>(shape[axis]) / static_cast<double>(cuts_[axis].back());
    for (std::int64_t& cut : other.cuts_[axis])
      cut = static_cast<std::int64_t>(std::ceil(static_cast<double>(cut) * scale - 0.5));
  }
  return other;
}

CellBox Partition::block(int rank) const {
  CellBox box;
  for (int axis = 3; axis-- > 0; rank /= blocks_along(axis)) {
    box.low[axis] = cuts_[axis][rank % blocks_along(axis)];
    box.high[axis] = cuts_[axis][rank % blocks_along(axis) + 1];
  }
  return box;
}

// Even an empty block has one.
CellBox Partition::window(int rank) const {
  CellBox box = block(rank);
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] -= halo_;
    box.high[axis] += halo_;
  }
  return box.meet(whole());
}

}  // namespace inward
