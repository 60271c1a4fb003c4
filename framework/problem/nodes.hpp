// What a node can be, and the values that it can hold. The solvers include this and nothing else of a
// problem.
#pragma once

#include <cstdint>

namespace inward {

// A wall is a node that no front enters: f or the boundary value is infinite there. A ghost is an unknown
// node that another process owns.
enum class Role : std::uint8_t { boundary, unknown, wall, ghost };

// Unknown or a ghost.
inline bool is_inside(Role role) { return (static_cast<std::uint8_t>(role) & 1) != 0; }

// The value of a wall, and of a node that no front has reached. It is finite so that F_h can be evaluated.
inline constexpr double unreached = 1e100;
// Whatever is computed from `unreached`, such as a small share of it, is still above this.
inline constexpr double reached_below = 1e80;
// The largest length, f or boundary value. A length times f is then a value that counts as reached.
inline constexpr double max_magnitude = 1e40;

inline bool is_reached(double value) { return value < reached_below; }

}  // namespace inward
