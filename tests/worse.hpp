#pragma once

#include <cmath>

namespace support {

// The larger of two errors. std::max would pass over a NaN, and the test would then pass too.
inline double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }

}  // namespace support
