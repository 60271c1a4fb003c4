#pragma once

#include <tbb/parallel_sort.h>

#include "runtime/threads.hpp"

namespace inward {

// The order of equal items depends on whether there is one thread or several.
template <class Iterator, class Before = std::less<>>
void parallel_sort(Iterator first, Iterator last, const Before& before = {}) {
  if (thread_count() == 1) return std::sort(first, last, before);
  tbb::parallel_sort(first, last, before);
}

}  // namespace inward
