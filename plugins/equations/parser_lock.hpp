// muparser's constructor sets state that all parsers share, so a plugin makes one parser at a time.
#pragma once

#include <unistd.h>

#include <atomic>
#include <thread>

namespace inward {

// A fork could leave a mutex held by a thread that the child does not have. This lock names the process that
// holds it, so a child finds it free.
class ParserLock {
 public:
  ParserLock() {
    const pid_t self = getpid();
    while (holder_.exchange(self) == self) std::this_thread::yield();
  }
  ParserLock(const ParserLock&) = delete;
  ParserLock& operator=(const ParserLock&) = delete;
  ~ParserLock() { holder_ = 0; }

 private:
  static inline std::atomic<pid_t> holder_ = 0;
};

}  // namespace inward
