#include "commands/check/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <inward/error.hpp>

#include <csignal>
#include <cstring>
#include <utility>

#include "platform/platform.hpp"

namespace inward::checking {

namespace {

// A message ends with a zero byte. An empty one says that the work is done.
void write_message(int pipe, const std::string& message) {
  const char* next = message.c_str();
  for (std::size_t left = std::strlen(next) + 1; left > 0;) {
    const ssize_t written = write(pipe, next, left);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) _exit(1);
    next += written;
    left -= written;
  }
}

[[noreturn]] void be_the_child(const std::function<void(const Send&)>& work, int pipe,
                               pid_t parent) noexcept {
  platform::die_with_parent(parent);
  for (const int stop : {SIGINT, SIGTERM}) std::signal(stop, SIG_DFL);
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  work([&](const std::string& message) { write_message(pipe, message); });
  std::fflush(nullptr);
  write_message(pipe, "");
  _exit(0);
}

enum class Ending { done, closed, silent, interrupted };

Ending listen(int pipe, const Send& receive, double patience) {
  std::string message;
  for (char bytes[4096];;) {
    pollfd waiting = {pipe, POLLIN, 0};
    const int ready = poll(&waiting, 1, static_cast<int>(patience * 1000));
    if (ready <= 0) return ready == 0 ? Ending::silent : Ending::interrupted;
    const ssize_t count = read(pipe, bytes, sizeof bytes);
    if (count <= 0) return Ending::closed;
    for (const char byte : std::string_view(bytes, count)) {
      if (byte != 0) {
        message += byte;
      } else if (message.empty()) {
        return Ending::done;
      } else {
        receive(std::exchange(message, ""));
      }
    }
  }
}

}  // namespace

std::string run_in_child(const std::function<void(const Send&)>& work, const Send& receive, double patience) {
  std::fflush(nullptr);
  int ends[2];
  const bool has_pipe =
      pipe(ends) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 && fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
  const pid_t parent = getpid(), child = has_pipe ? fork() : -1;
  if (child < 0)
    throw Error(fmt::format("no child process can be started: {}", std::strerror(errno)), Status::failed);
  if (child == 0) be_the_child(work, ends[1], parent);
  close(ends[1]);
  const Ending ending = listen(ends[0], receive, patience);
  close(ends[0]);
  // A child that is already ending keeps its own status.
  kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;

  if (ending == Ending::done) return "";
  if (ending == Ending::interrupted || (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT)) {
    throw Error("interrupted", Status::interrupted);
  }
  if (ending == Ending::silent) {
    return fmt::format("it hung: there was no answer in {} s (--time-limit allows more)", patience);
  }
  if (WIFSIGNALED(status)) return fmt::format("it crashed ({})", strsignal(WTERMSIG(status)));
  return fmt::format("it crashed, or ended the process (exit status {})", WEXITSTATUS(status));
}

}  // namespace inward::checking
