#include "runtime/threads.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <inward/error.hpp>

#include <cstdlib>
#include <optional>

namespace inward {

void with_threads(int threads, const std::function<void()>& work) {
  instruction_set();
  if (threads == 0) return work();
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> more;
  if (threads > tbb::info::default_concurrency()) {
    more.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(work);
}

std::string instruction_set() {
  static const std::string name = [] {
    const char* variable = std::getenv("INWARD_SIMD");
    const std::string most = variable == nullptr ? "" : variable;
    if (!most.empty() && most != "off" && most != "sse4" && most != "avx2")
      throw Error(fmt::format("INWARD_SIMD must be off, sse4 or avx2, not '{:.40}'", most));
    // A lower bit is a better target.
    const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
    const std::int64_t best = usable & -usable;
    std::string target = (best & (HWY_SCALAR | HWY_EMU128)) != 0 ? "off" : hwy::TargetName(best);
    for (char& letter : target) letter = static_cast<char>(std::tolower(letter));
    return target;
  }();
  return name;
}

}  // namespace inward
