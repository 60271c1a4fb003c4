// The cells of a grid that an arm passes through, and what it pays for passing slow ones.
#pragma once

#include <inward/lanes.hpp>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace inward {

// One move of a chess king along an arm. Cells are given by their shift from the arm's start.
struct Move {
  std::ptrdiff_t to;
  double share;   // of the arm, at its end
  double weight;  // its length, over that of all the moves
  // A diagonal move squeezes between cells. Each detour has the two, or twice the one, on a way round that
  // crosses only faces.
  std::vector<std::array<std::ptrdiff_t, 2>> detours;
};

using Walk = std::vector<Move>;

// If cells connect at corners, no move has a detour.
Walk walk(std::span<const std::int32_t> step, const std::ptrdiff_t* strides, bool corners_connect);

// An equation reads f at the ends of an arm, so it would cross a thin slow layer between them for nothing.
// This is by how much the cost of the cells on the way exceeds the trapezoidal rule's for the whole arm;
// rhs(shift) gives f. A squeeze costs half a move in the slowest cell of the best detour, which is the
// thickness of a diagonal layer. The sum of the toll and that rule does not fall as any f rises.
template <class Rhs>
INWARD_INLINE auto toll(const Walk& arm, double length, const Rhs& rhs) {
  using Real = decltype(rhs(0));
  Real cost = 0, from = 0;
  for (const Move& move : arm) {
    const Real to = &move == &arm.back() ? 0 : rhs(move.to);
    Real squeeze = move.detours.empty() ? 0 : HUGE_VAL;
    for (const auto& cells : move.detours) squeeze = min(squeeze, max(rhs(cells.front()), rhs(cells.back())));
    cost = cost + max(from + to, squeeze) * move.weight;
    from = to;
  }
  return max(cost - rhs(0) - rhs(arm.back().to), Real(0)) * (length / 2);
}

inline bool passes_cells(const Walk& arm) { return arm.size() > 1 || !arm.front().detours.empty(); }

}  // namespace inward
