// Columns of numbers that are probably no measurements: IDs, years and flags.
#pragma once

#include "commands/depth/source.hpp"

namespace inward {

void warn_of_suspect_columns(const Source& source, const std::vector<std::size_t>& columns, Journal& journal);

}  // namespace inward
