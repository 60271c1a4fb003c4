// The rows that are treated together.
#pragma once

#include "commands/depth/observations.hpp"

namespace inward {

struct Class {
  std::string label;  // empty without --by
  std::vector<std::size_t> rows = {}, query_rows = {};
};

// In the order of their labels. Rows with a missing value are in no class, and are counted in a warning.
// `query` may be null.
std::vector<Class> split_into_classes(const Observations& data, const Observations* query, Journal& journal);

}  // namespace inward
