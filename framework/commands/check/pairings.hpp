// Which plugins go together, for `inward plugins`. An equation may change its needs to suit a stencil, so
// what the two declare does not tell.
#pragma once

#include <map>

#include "plugin/catalog.hpp"

namespace inward {

// For each partner's title, the bits of inward_domains on which it goes with the equation.
using Pairings = std::map<std::string, std::uint32_t>;

// It stands among the titles.
inline constexpr const char* without_test = "--quasiconcave off";

// Assembles the equation with each stencil and integral, with default parameters, on a tiny grid and cloud.
// That is done in a child process, so the calling one must not have started threads.
Pairings find_pairings(Catalog& catalog, const Plugin& equation, Journal& journal);

}  // namespace inward
