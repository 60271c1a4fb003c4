// The file for --polygons.
#pragma once

#include "commands/depth/class_depth.hpp"

namespace inward {

// CSV with one row for each corner.
std::string encode_polygons(const Observations& data, std::span<const Class> classes,
                            std::span<const ClassSummary> summaries);

}  // namespace inward
