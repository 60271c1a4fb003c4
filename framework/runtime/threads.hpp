// The threads and the vector instructions that a run may use. All parallel work goes through here or through
// parallel_sort.hpp, because TBB must not be called at all after a fork: the child has none of its threads,
// and any of its locks may be held.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>

namespace inward {

// Runs `work` on the calling thread, with `threads` in all; 0 is one for each core.
void with_threads(int threads, const std::function<void()>& work);

// How many threads share the calling thread's parallel work.
int thread_count();

// Whether this process was forked from one that had started threads. All work is then on the calling thread.
bool threads_were_lost();

// Whether the caller is within a body that threads share, or would if there were several.
bool in_parallel_work();

// Checks the environment variable INWARD_SIMD, and names the instruction set that is in use.
std::string instruction_set();
// The width of its vectors, for inward/lanes.hpp.
inline int vector_bytes() { return instruction_set() == "avx2" ? 32 : 16; }

void share_ranges(std::size_t count, std::size_t grain,
                  const std::function<void(std::size_t, std::size_t)>& body);

// Calls body(first, last) on pieces of [0, count). A piece of `grain` items should take over 10 microseconds.
template <class Body>
void parallel_ranges(std::size_t count, std::size_t grain, const Body& body) {
  if (count <= grain) return body(std::size_t{0}, count);
  share_ranges(count, grain, std::cref(body));
}

// Calls body(i) for i = first, first + step, ... below `last`.
template <class Index, class Body>
void parallel_each(Index first, Index last, Index step, const Body& body) {
  if (last <= first) return;
  parallel_ranges(static_cast<std::size_t>((last - first - 1) / step) + 1, 1,
                  [&](std::size_t from, std::size_t to) {
                    for (std::size_t k = from; k < to; ++k)
                      body(static_cast<Index>(first + static_cast<Index>(k) * step));
                  });
}

template <class Index, class Body>
void parallel_each(Index first, Index last, const Body& body) {
  parallel_each(first, last, Index{1}, body);
}

}  // namespace inward
