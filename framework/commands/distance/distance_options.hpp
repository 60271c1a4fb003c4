// The options of `inward distance`. docs/distance.md describes them.
#pragma once

#include "options/settings.hpp"

namespace inward {

std::vector<OptionInfo> distance_options();

}  // namespace inward
