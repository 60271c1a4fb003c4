// A value for each thread that asks for one. TBB's container would do, but it takes memory from TBB's
// allocator, whose locks a fork can leave held.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <utility>

namespace inward {

// Threads are numbered in the order of their first calls.
std::size_t thread_number();

template <class T>
class PerThread {
 public:
  PerThread() : make_([] { return T(); }) {}
  explicit PerThread(std::function<T()> make) : make_(std::move(make)) {}
  PerThread(const PerThread&) = delete;
  PerThread& operator=(const PerThread&) = delete;
  ~PerThread() {
    for (Entry* entry : lists_) {
      while (entry != nullptr) delete std::exchange(entry, entry->next);
    }
  }

  T& local() {
    const std::size_t thread = thread_number();
    std::atomic<Entry*>& list = lists_[thread % lists_.size()];
    for (Entry* entry = list; entry != nullptr; entry = entry->next) {
      if (entry->thread == thread) return entry->value;
    }
    auto* entry = new Entry{thread, list, make_()};
    while (!list.compare_exchange_weak(entry->next, entry)) continue;
    return entry->value;
  }

  // For when the threads have finished.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Entry* entry : lists_) {
      for (; entry != nullptr; entry = entry->next) visit(entry->value);
    }
  }

 private:
  // No two share a cache line.
  struct alignas(128) Entry {
    std::size_t thread;
    Entry* next;
    T value;
  };

  std::function<T()> make_;
  std::array<std::atomic<Entry*>, 128> lists_{};
};

}  // namespace inward
