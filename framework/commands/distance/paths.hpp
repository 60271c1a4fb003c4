// Shortest paths, by descent of the travel time.
#pragma once

#include "commands/distance/medium.hpp"
#include "commands/distance/places.hpp"

namespace inward::distances {

// From a target to where its front began.
struct Path {
  std::vector<double> coordinates, times;
};

struct Arrivals {
  const std::vector<double>& u;  // at least 0, and 0 outside the domain
  const Places& sources;
  // For each node the row of its source, or no_label if its front came from a boundary. Empty with no
  // sources.
  const std::vector<double>& source_of;
};

// A target that no front reaches gets an empty path, and a warning.
std::vector<Path> trace_paths(const Medium& medium, const Arrivals& arrivals, const Places& targets,
                              Journal& journal);

// With the columns "path", the coordinates, and "u".
std::string path_table(const std::vector<Path>& paths, int dimension);

}  // namespace inward::distances
