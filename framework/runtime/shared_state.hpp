// One lock for what the whole process shares: signal handlers, loaded libraries, and the globals of muparser,
// iconv and Cairo.
#pragma once

#include <mutex>

namespace inward {

// A fork waits for it, so the child finds that state whole and the lock free. It is not recursive.
[[nodiscard]] std::unique_lock<std::mutex> lock_shared_state();

}  // namespace inward
