// What the report says of the data and of each class. docs/depth.md lists its keys.
#pragma once

#include "commands/depth/class_depth.hpp"
#include "commands/solve/report.hpp"

namespace inward {

// All but what finish_report adds. Rows are counted from 1, as in the messages.
Json depth_report(const Settings& settings, const Observations& data, std::span<const Class> classes,
                  std::span<const ClassSummary> summaries, const Depths& depths);

}  // namespace inward
