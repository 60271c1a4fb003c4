// The options of the commands in this folder. docs/solve.md describes them.
#pragma once

#include "options/settings.hpp"

namespace inward {

std::span<const OptionInfo> solve_options();
std::span<const OptionInfo> plugins_options();

}  // namespace inward
