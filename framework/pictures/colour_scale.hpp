// Values as colours.
#pragma once

#include <span>
#include <string>

#include "pictures/canvas.hpp"
#include "pictures/ticks.hpp"

namespace inward {

// From dark violet at 0 through teal to yellow at 1, in even steps of lightness.
Colour scale_colour(double share);

inline constexpr double colour_bar_room = 100;  // the width of a bar with its gap and its labels

// To the right of `plot`, and as tall. The levels are marked on it.
void draw_colour_bar(Canvas& canvas, const Rect& plot, Range range, const std::string& label,
                     std::span<const double> levels = {});

}  // namespace inward
