// A neighborhood plugin by itself, outside any scheme.
#pragma once

#include "plugin/choice.hpp"

namespace inward {

// The rows that are near each point of a cloud.
std::vector<std::vector<std::uint32_t>> neighbour_lists(const Choice& neighborhood, const Domain& cloud,
                                                        Journal& journal, bool quasiconcave = true);

}  // namespace inward
