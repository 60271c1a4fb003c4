// Work in a child process, so that a plugin that crashes or hangs takes nothing else with it.
#pragma once

#include <functional>
#include <string>

namespace inward::checking {

using Send = std::function<void(const std::string& message)>;

// Gives `receive` each message that `work` sends. The child is stopped if it is silent for `patience`
// seconds. Returns nothing if `work` returned, and else what became of it, as in "it crashed (Segmentation
// fault)". The calling process must not have started threads.
std::string run_in_child(const std::function<void(const Send&)>& work, const Send& receive, double patience);

}  // namespace inward::checking
