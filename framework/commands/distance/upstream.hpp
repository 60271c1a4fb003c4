// The neighbour from which a front reached a node.
#pragma once

#include <functional>

#include "commands/distance/medium.hpp"

namespace inward::distances {

// Of the neighbours that pass `is_earlier`, the one towards which u falls most steeply, with no wall between.
std::optional<std::size_t> steepest_neighbour(const Medium& medium, const std::vector<double>& u,
                                              std::size_t node,
                                              const std::function<bool(std::size_t)>& is_earlier);

}  // namespace inward::distances
