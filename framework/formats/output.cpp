#include "formats/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <inward/error.hpp>
#include <mutex>
#include <optional>
#include <random>
#include <vector>

#include "platform/platform.hpp"
#include "runtime/shared_state.hpp"

namespace inward {
namespace {

namespace fs = std::filesystem;

// Where a path leads.
struct Target {
  fs::path file;                      // absolute, with every link followed
  int descriptor = -1;                // for "-", /dev/stdout and the like, which must keep their offset
  std::optional<struct stat> status;  // if it exists

  bool is_stream() const { return descriptor >= 0 || (status && !S_ISREG(status->st_mode)); }
};

// A link is followed even if it dangles, since writing then creates the file that it names.
Target resolve(const fs::path& path) {
  constexpr int most_links = 40;  // as in Linux
  std::error_code error;
  Target target{fs::absolute(path, error), path == "-" ? STDOUT_FILENO : -1, {}};
  const fs::path descriptors = fs::canonical(platform::descriptor_folder(), error);
  for (int links = 0; links < most_links && target.descriptor < 0; ++links) {
    const fs::path folder = fs::canonical(target.file.parent_path(), error);
    if (error) break;
    const std::string leaf = target.file.filename().string();
    target.file = folder / leaf;
    if (folder == descriptors) std::from_chars(leaf.data(), leaf.data() + leaf.size(), target.descriptor);
    const fs::path link = fs::read_symlink(target.file, error);
    if (error) break;
    target.file = folder / link;
  }
  struct stat status {};
  if ((target.descriptor >= 0 ? fstat(target.descriptor, &status) : stat(target.file.c_str(), &status)) == 0)
    target.status = status;
  return target;
}

bool same_file(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

// Two descriptors may share a terminal or a log, since neither replaces what the other wrote.
bool collide(const Target& a, const Target& b) {
  if (a.descriptor >= 0 && b.descriptor >= 0) return a.descriptor == b.descriptor;
  return a.status && b.status ? same_file(*a.status, *b.status) : a.file == b.file;
}

std::string system_message() { return std::generic_category().message(errno); }

[[noreturn]] void refuse(const fs::path& path, std::string_view cause, Status status) {
  throw Error(fmt::format("cannot write {}: {}", path == "-" ? "to standard output" : path.string(), cause),
              status);
}

void require_writable(const fs::path& path, const Target& target, Status status) {
  if (path.empty()) throw Error("the name of an output file is empty", status);
  if (target.descriptor >= 0) {
    if (!target.status) refuse(path, "it is not open", status);
    return;
  }
  if (target.status) {
    const mode_t mode = target.status->st_mode;
    if (S_ISDIR(mode)) refuse(path, "it is a folder; name a file in it", status);
    // The bits are read as well, because access() lets root write anything.
    if ((mode & 0222) == 0 || access(target.file.c_str(), W_OK) != 0)
      refuse(path, "it is read-only; choose another name, or change its permissions", status);
    if (target.is_stream()) return;
  }
  const fs::path folder = target.file.parent_path();
  if (std::error_code error; !fs::is_directory(folder, error))
    refuse(path, fmt::format("there is no folder {}; create it first", folder.string()), status);
  if (!target.status && access(target.file.c_str(), F_OK) != 0 && errno != ENOENT)
    refuse(path, system_message(), status);
}

std::atomic<bool> wrote_standard_output = false;
std::atomic<int> deferred_signal = 0;
std::atomic<const char*> file_to_remove = nullptr;

// With the last one handled, a limit on file size fails the write instead.
constexpr std::array signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ};
using Actions = std::array<struct sigaction, signals.size()>;

Actions handle_signals(void (*handler)(int)) {
  Actions before{};
  for (std::size_t i = 0; i < signals.size(); ++i) {
    struct sigaction action {};
    action.sa_flags = SA_RESTART;
    action.sa_handler = signals[i] == SIGXFSZ ? SIG_IGN : handler;
    sigaction(signals[i], &action, &before[i]);
  }
  return before;
}

void restore_signals(const Actions& before) {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &before[i], nullptr);
}

// Holds back the signals that end a process until the temporary file is gone. A mask would not do, since the
// signal would then go to another thread.
class DeferredSignals {
 public:
  DeferredSignals() = default;
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals() {
    restore_signals(before_);
    if (const int number = deferred_signal.exchange(0)) std::raise(number);
  }

 private:
  std::unique_lock<std::mutex> lock_ = lock_shared_state();
  Actions before_ = handle_signals([](int number) { deferred_signal = number; });
};

// False, with errno set, on failure.
bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(count);
  }
  return true;
}

// A network file system may report a full disk only on closing. Without the fsync, a crash soon after a
// rename could leave an empty file in place of the old one. A pipe or a device cannot be synchronised.
bool write_and_close(int descriptor, std::string_view bytes) {
  if (write_all(descriptor, bytes) &&
      (bytes.empty() || fsync(descriptor) == 0 || errno == EINVAL || errno == EROFS))
    return close(descriptor) == 0;
  const int cause = errno;
  close(descriptor);
  errno = cause;
  return false;
}

// Writes a file beside the target. It then takes the target's place, or is removed if this is only a trial.
void write_beside(const fs::path& path, const Target& target, std::optional<std::string_view> bytes,
                  Status status, const AddToFile& add = nullptr) {
  const DeferredSignals deferred;
  const fs::path folder = target.file.parent_path();
  const fs::path temporary = folder / fmt::format(".inward-{}-{:08x}", getpid(), std::random_device()());
  const mode_t mode = target.status ? target.status->st_mode & 0777 : 0666;
  const int descriptor =
      open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, target.status ? 0600 : mode);
  if (descriptor < 0)
    refuse(path, fmt::format("no file can be made in {}: {}", folder.string(), system_message()), status);
  if (target.status) {
    // Not every user or file system can keep these, and the result is worth more than they are.
    [[maybe_unused]] const int ignored = fchown(descriptor, target.status->st_uid, target.status->st_gid);
    // With an access control list, the mode's bits for the group are only an upper limit. So they must not be
    // kept without it.
    fchmod(descriptor, platform::copy_access_list(target.file, descriptor) ? mode : mode & ~S_IRWXG);
  }
  const bool written = write_and_close(descriptor, bytes.value_or(""));
  try {
    if (written && add) add(temporary);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
  if (written && bytes && std::rename(temporary.c_str(), target.file.c_str()) == 0) return;
  const std::string cause = system_message();
  unlink(temporary.c_str());
  if (bytes || !written) refuse(path, cause, status);
}

}  // namespace

void check_outputs(std::span<const fs::path> outputs, std::span<const fs::path> inputs) {
  std::vector<Target> earlier;
  for (const fs::path& path : outputs) {
    const Target target = resolve(path);
    for (const fs::path& input : inputs) {
      struct stat status {};
      if (target.status && stat(input.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
          same_file(status, *target.status))
        refuse(path, fmt::format("it is the input {}; choose another name", input.string()),
               Status::bad_input);
    }
    require_writable(path, target, Status::bad_input);
    const bool discarded = target.file == "/dev/null";
    for (std::size_t i = 0; i < earlier.size() && !discarded; ++i) {
      if (collide(target, earlier[i]))
        refuse(path,
               fmt::format("it is named twice as an output, first as {}; give each result its own file",
                           outputs[i].string()),
               Status::bad_input);
    }
    if (!target.is_stream()) write_beside(path, target, std::nullopt, Status::bad_input);
    earlier.push_back(target);
  }
}

void write_whole(const fs::path& path, std::string_view bytes) {
  const Target target = resolve(path);
  require_writable(path, target, Status::failed);
  if (!target.is_stream()) return write_beside(path, target, bytes, Status::failed);
  if (target.descriptor >= 0) {
    std::fflush(stdout);
    if (target.descriptor == STDOUT_FILENO) wrote_standard_output = true;
    if (write_all(target.descriptor, bytes)) return;
  } else if (const int device = open(target.file.c_str(), O_WRONLY | O_CLOEXEC); device >= 0) {
    if (write_and_close(device, bytes)) return;
  }
  refuse(path, system_message(), Status::failed);
}

void write_whole(const fs::path& path, std::string_view start, const AddToFile& add) {
  const Target target = resolve(path);
  require_writable(path, target, Status::failed);
  if (target.is_stream()) refuse(path, "several processes can write only to a plain file", Status::failed);
  write_beside(path, target, start, Status::failed, add);
}

RemovedIfKilled::RemovedIfKilled(std::string file) : file_(std::move(file)) {
  file_to_remove = file_.c_str();
  before_ = handle_signals([](int number) {
    unlink(file_to_remove);
    std::signal(number, SIG_DFL);
    std::raise(number);
  });
}

RemovedIfKilled::~RemovedIfKilled() { restore_signals(before_); }

bool standard_output_was_written() { return wrote_standard_output; }

}  // namespace inward
