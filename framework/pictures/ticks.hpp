// Ranges of values, and round numbers to mark on them.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace inward {

struct Range {
  double low = INFINITY, high = -INFINITY;

  // Passes over what is not finite.
  void include(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double length() const { return high - low; }
  bool contains(double value) const { return value >= low && value <= high; }
  double share(double value) const { return (value - low) / length(); }
  // With `margin` of its length added at each end. The result has a length even if this is empty or one
  // value.
  Range padded(double margin) const;
};

// The multiple 1, 2 or 5 of a power of ten that is nearest in ratio.
double round_step(double rough);

// The multiples of a round step that lie in the range, each the double nearest to its decimal value.
std::vector<double> multiples(Range range, double step);

struct Tick {
  double at = 0;
  std::string label;  // empty for a minor tick
};

struct Ticks {
  std::vector<Tick> marks;
  std::string title;  // the axis's label, with any offset and power of ten that the marks leave out
};

// About `count` marks.
Ticks linear_ticks(Range range, double count, const std::string& label);

// The range and the marks' positions are logarithms to base ten.
Ticks log_ticks(Range range, const std::string& label);

}  // namespace inward
