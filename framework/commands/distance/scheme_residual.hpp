// How far a given array is from solving a scheme on a grid.
#pragma once

#include "plugin/assembly.hpp"

namespace inward::distances {

// S_h(w) at each unknown node, and NaN at the others. Where it is not small it may be only an estimate.
std::vector<double> scheme_residual(Assembly& assembly, const std::vector<double>& w, Journal& journal);

}  // namespace inward::distances
