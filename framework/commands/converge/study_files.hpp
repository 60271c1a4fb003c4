// A study as a table, a plot and a report.
#pragma once

#include "commands/converge/study.hpp"
#include "commands/solve/report.hpp"

namespace inward {

// As in "relative L1 error".
std::string error_name(const Study& study);

// What the command prints.
std::string study_table(const Study& study);

void check_study_format(const std::filesystem::path& path);

// By the path's extension: CSV, or log-log charts of error against h and against time.
std::string encode_study(const Study& study, const std::filesystem::path& path);

// `plugins` has an entry for each scheme.
Json study_report(const Study& study, const Json& plugins, const Settings& settings);

}  // namespace inward
