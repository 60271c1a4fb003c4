// Shapes and images that move in time. docs/flow.md describes the options.
#pragma once

#include <inward/inward.hpp>

namespace inward {

// In 2-D a polyline, with the inside to its left; it is closed if its last point is its first. In 3-D a mesh.
struct Contour {
  Array points;  // a row of coordinates for each
  // Three rows of `points` for each triangle, anticlockwise as seen from outside.
  std::vector<std::size_t> triangles = {};
};

struct Flow {
  Array u;  // one leading axis for the times, and then the grid's shape
  // For each time. In 3-D there is one contour, or none if the front is gone. An image has no fronts.
  std::vector<std::vector<Contour>> fronts;
  std::string report;  // JSON
};

// The options are those of `inward flow`, and the switch "grow" is "on" or "off". Writes the files that they
// name. Throws Error.
INWARD_API Flow flow(const Options& options, const Observer& observer = {});

}  // namespace inward
