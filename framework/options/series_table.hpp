// A table given in memory, in the form that a file's table has.
#pragma once

#include <inward/inward.hpp>

#include "formats/table.hpp"

namespace inward {

// It has no `lines`. `name` is for messages.
Table table_of(const std::vector<Series>& given, const std::string& name,
               const std::vector<std::string>& missing = {});

}  // namespace inward
