#include "runtime/shared_state.hpp"

#include <pthread.h>

namespace inward {

namespace {

// A thread that asks again at once would keep a plain mutex from a fork for ever. So each passes the gate
// first.
std::mutex gate, state;

void take_both() {
  gate.lock();
  state.lock();
}

void release_both() {
  state.unlock();
  gate.unlock();
}

[[maybe_unused]] const int registered = pthread_atfork(take_both, release_both, release_both);

}  // namespace

std::unique_lock<std::mutex> lock_shared_state() {
  const std::lock_guard turn(gate);
  return std::unique_lock(state);
}

}  // namespace inward
