// Puts one plugin through the tests of its kind, on each small domain that it runs on.
#pragma once

#include "commands/check/child.hpp"
#include "plugin/catalog.hpp"

namespace inward::checking {

// `begin` is told what is about to be tested, and `print` is given each finding. Returns whether all held.
// Throws an Error if the plugin can be made for no domain.
bool examine(Catalog& catalog, const Plugin& plugin, const std::string& spec, const Options& options,
             const Send& begin, const Send& print);

}  // namespace inward::checking
