#include "problem/volume_mask.hpp"

#include <fmt/format.h>

namespace inward {

namespace {

// Along each row, a blurred edge rises from 0 by two steps or more. Labels seldom do.
bool has_soft_edges(const Array& mask) {
  const std::size_t width = mask.shape.back();
  std::size_t edges = 0, ramps = 0;
  for (std::size_t start = 0; start < mask.values.size(); start += width) {
    for (std::size_t i = start; i + 2 < start + width; ++i) {
      const double* row = &mask.values[i];
      if (row[0] > 0 || !(row[1] > 0)) continue;
      ++edges;
      ramps += row[2] > row[1] ? 1 : 0;
    }
  }
  return 3 * ramps > edges;
}

bool fills_corners(const Array& mask) {
  for (unsigned corner = 0; corner < 1U << mask.shape.size(); ++corner) {
    std::size_t node = 0;
    for (std::size_t axis = 0; axis < mask.shape.size(); ++axis)
      node = node * mask.shape[axis] + (corner >> axis & 1) * (mask.shape[axis] - 1);
    if (!(mask.values[node] > 0)) return false;
  }
  return true;
}

}  // namespace

void warn_of_doubtful_mask(const Array& mask, const std::string& name, Journal& journal) {
  if (has_soft_edges(mask)) {
    journal.warn(fmt::format(
        "{} has soft edges, and all that is above 0 is taken for the inside; threshold it, or confirm with "
        "--inside nonzero",
        name));
  } else if (fills_corners(mask)) {
    journal.warn(
        fmt::format("{} is above 0 at all its corners, so they are inside; give the shape's values with "
                    "--inside, or confirm "
                    "with --inside nonzero",
                    name));
  }
}

}  // namespace inward
