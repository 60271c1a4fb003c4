#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <csignal>

#include "formats/output.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

// A run shorter than this shows no progress.
constexpr std::chrono::milliseconds patience(300);

volatile std::sig_atomic_t showing_progress = 0;

// Safe in a signal handler. Of several processes, only the root speaks.
void to_standard_error(std::string_view text) {
  if (!comm().is_root()) return;
  [[maybe_unused]] const ssize_t ignored = write(STDERR_FILENO, text.data(), text.size());
}

void clear_progress() {
  if (showing_progress != 0) to_standard_error("\r\033[K");
  showing_progress = 0;
}

// Dying of the signal, and not exiting, tells a shell to stop its loop too.
void on_interrupt(int number) {
  clear_progress();
  to_standard_error("inward: interrupted\n");
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

Observer console_observer() {
  if (std::signal(SIGINT, on_interrupt) == SIG_IGN) std::signal(SIGINT, SIG_IGN);
  Observer observer;
  observer.warning = [](const std::string& message) { print_error("warning: " + message); };
  if (isatty(STDERR_FILENO) == 0) return observer;
  observer.progress = [start = std::chrono::steady_clock::now()](const std::string& stage, double done) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (elapsed < patience) return true;
    constexpr std::size_t width = 30;
    showing_progress = 1;
    to_standard_error(fmt::format("\r[{:<{}}] {:3.0f}%  {:.1f} s  {:.28}\033[K",
                                  std::string(static_cast<std::size_t>(done * width), '#'), width, 100 * done,
                                  elapsed.count(), stage));
    return true;
  };
  return observer;
}

void print_result(std::string_view text) {
  clear_progress();
  if (comm().is_root()) write_whole("-", text);
}

void print_error(std::string_view message) {
  clear_progress();
  to_standard_error(fmt::format("inward: {}\n", message));
}

void print_summary(std::string_view text) {
  if (!standard_output_was_written()) return print_result(text);
  clear_progress();
  to_standard_error(text);
}

}  // namespace inward
