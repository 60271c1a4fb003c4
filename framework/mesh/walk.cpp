#include "mesh/walk.hpp"

#include <numeric>

namespace inward {

Walk walk(std::span<const std::int32_t> step, const std::ptrdiff_t* strides, bool corners_connect) {
  int count = 0;
  for (const int cells : step) count = std::max(count, std::abs(cells));
  Walk moves;
  for (int i = 1; i <= count; ++i) {
    const std::ptrdiff_t from = moves.empty() ? 0 : moves.back().to;
    std::vector<std::ptrdiff_t> parts;
    for (std::size_t axis = 0; axis < step.size(); ++axis) {
      const auto cell = [&](int n) { return std::lround(static_cast<double>(n) * step[axis] / count); };
      if (cell(i) != cell(i - 1)) parts.push_back((cell(i) - cell(i - 1)) * strides[axis]);
    }
    Move& move = moves.emplace_back(Move{std::accumulate(parts.begin(), parts.end(), from),
                                         static_cast<double>(i) / count,
                                         std::sqrt(parts.size()),
                                         {}});
    if (parts.size() == 1 || corners_connect) continue;
    std::sort(parts.begin(), parts.end());
    do {
      move.detours.push_back({from + parts[0], move.to - parts.back()});
    } while (std::next_permutation(parts.begin(), parts.end()));
  }
  double total = 0;
  for (const Move& move : moves) total += move.weight;
  for (Move& move : moves) move.weight /= total;
  return moves;
}

}  // namespace inward
