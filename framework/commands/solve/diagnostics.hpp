// The files of the option "diagnostics".
#pragma once

#include "problem/problem.hpp"

namespace inward {

// Refuses a format that cannot hold several arrays on these nodes.
void check_diagnostics_format(const std::filesystem::path& path, const Domain& domain);

// `arrays` are those of `diagnose`.
void write_diagnostics(const std::filesystem::path& path, const Problem& problem,
                       const std::vector<Series>& arrays);

}  // namespace inward
