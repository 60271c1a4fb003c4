#pragma once

#include "options/settings.hpp"

namespace inward {

std::vector<OptionInfo> flow_options();

}  // namespace inward
