// The options of `inward depth`. docs/depth.md describes them.
#pragma once

#include "options/settings.hpp"

namespace inward {

std::vector<OptionInfo> depth_options();

}  // namespace inward
