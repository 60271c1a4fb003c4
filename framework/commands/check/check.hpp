// `inward check`: tests plugins for what the convergence theory needs, each in a process of its own.
#pragma once

#include "commands/check/child.hpp"
#include "options/settings.hpp"

namespace inward {

// "target" is the command's argument.
std::span<const OptionInfo> check_options();

// Gives `print` its findings as it goes, and returns whether every plugin passed. Throws an Error if there is
// nothing to check. The calling process must not have started threads.
bool check(const Options& options, const Observer& observer, const checking::Send& print);

}  // namespace inward
