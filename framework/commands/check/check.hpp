// `inward check`: tests plugins for what the convergence theory needs.
#pragma once

#include "commands/check/child.hpp"
#include "commands/check/finding.hpp"
#include "options/settings.hpp"
#include "plugin/catalog.hpp"

namespace inward {

// Those of `solve`, with "time-limit", and "target", which is the command's argument.
std::span<const OptionInfo> check_options();

struct CheckResult {
  std::vector<Finding> findings;
  std::string text;  // all that the command prints

  // Whether nothing failed. Some things may not have been tested.
  bool passed() const;
};

// Runs each plugin in a process of its own, and gives `print` the text as it goes. Throws an Error if there
// is nothing to check. The calling process must not have started threads.
CheckResult check(const Options& options, const Observer& observer, const checking::Send& print);

// The same in this process, for the plugins of `catalog` that the options "target" and "equation" name.
CheckResult check_here(Settings& settings, Catalog& catalog);

}  // namespace inward
