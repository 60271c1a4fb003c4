// Distances, travel times and shortest paths. docs/distance.md describes the options.
#pragma once

#include <inward/inward.hpp>

namespace inward {

struct Distances {
  Array u;        // the grid's shape, or one value for each point; infinite where no front arrives
  Array nearest;  // the same shape; empty without the option "nearest" or "with-nearest"
  // For each target, the points from there to its source, as rows. There are none if no front reaches it.
  std::vector<Array> paths;
  std::string report;  // JSON
};

// The options are those of `inward distance`. "sources" and "targets" may be arrays with a row for each
// point, and a switch such as "signed" is "on" or "off". "with-nearest" is a switch that fills in `nearest`
// with no file. Writes the files that the options name. Throws Error.
INWARD_API Distances distance(const Options& options, const Observer& observer = {});

}  // namespace inward
