#include "runtime/threads.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>
#include <pthread.h>
#include <tbb/blocked_range.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <inward/error.hpp>

#include <atomic>
#include <cstdlib>
#include <optional>
#include <utility>

#include "runtime/per_thread.hpp"
#include "runtime/shared_state.hpp"

namespace inward {

namespace {

std::atomic<bool> started = false, lost = false;
thread_local bool alone = false, sharing = false;

[[maybe_unused]] const int registered = pthread_atfork(nullptr, nullptr, [] { lost = started.load(); });

// Every call of TBB comes after a true answer from this.
bool enter_scheduler() {
  if (alone || lost) return false;
  if (!started) started = true;
  return true;
}

void run_with(bool& flag, const auto& work) {
  struct Restore {
    bool& raised;
    bool before;
    ~Restore() { raised = before; }
  } const restore{flag, std::exchange(flag, true)};
  work();
}

}  // namespace

void with_threads(int threads, const std::function<void()>& work) {
  {
    // A fork in the middle of the first call would leave its static for ever half made.
    const auto lock = lock_shared_state();
    instruction_set();
  }
  if (threads == 1 || !enter_scheduler()) return run_with(alone, work);
  if (threads == 0) return work();
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> more;
  if (threads > tbb::info::default_concurrency()) {
    more.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(work);
}

int thread_count() { return enter_scheduler() ? tbb::this_task_arena::max_concurrency() : 1; }

bool threads_were_lost() { return lost; }

bool in_parallel_work() { return sharing; }

std::size_t thread_number() {
  static std::atomic<std::size_t> count = 0;
  thread_local const std::size_t number = count++;
  return number;
}

void share_ranges(std::size_t count, std::size_t grain,
                  const std::function<void(std::size_t, std::size_t)>& body) {
  const auto run = [&](std::size_t first, std::size_t last) {
    run_with(sharing, [&] { body(first, last); });
  };
  if (!enter_scheduler()) return run(0, count);
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain),
                    [&](const tbb::blocked_range<std::size_t>& range) { run(range.begin(), range.end()); });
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
