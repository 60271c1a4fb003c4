// A cloud's coordinates, from the file, array or table that the option "points" holds.
#pragma once

#include "options/settings.hpp"

namespace inward {

std::shared_ptr<const Array> read_points(Settings& settings, const std::string& key = "points");

}  // namespace inward
