// The threads and the vector instructions that a run may use.
#pragma once

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <functional>
#include <string>

namespace inward {

// Runs `work` on the calling thread, with `threads` in all; 0 is one for each core.
void with_threads(int threads, const std::function<void()>& work);

// Checks the environment variable INWARD_SIMD, and names the instruction set that is in use.
std::string instruction_set();
// The width of its vectors, for inward/lanes.hpp.
inline int vector_bytes() { return instruction_set() == "avx2" ? 32 : 16; }

// Calls body(first, last) on pieces of [0, count). A piece of `grain` items should take over 10 microseconds.
template <class Body>
void parallel_ranges(std::size_t count, std::size_t grain, const Body& body) {
  if (count <= grain) return body(std::size_t{0}, count);
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain),
                    [&](const tbb::blocked_range<std::size_t>& range) { body(range.begin(), range.end()); });
}

}  // namespace inward
