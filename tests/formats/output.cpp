#include "formats/output.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "fixtures.hpp"
#include "formats/text.hpp"

using namespace inward;
namespace fs = std::filesystem;

namespace {

void check(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs = {}) {
  check_outputs(outputs, inputs);
}

}  // namespace

TEST_CASE("an output that cannot be written is found beforehand, and the check leaves nothing") {
  const ScratchFolder folder;
  CHECK_NOTHROW(check({folder / "a", folder / "b", "-", "/dev/null"}));
  CHECK(folder.entries() == 0);
  CHECK_REFUSED(check({folder / "absent/a"}), "no folder");
  CHECK_REFUSED(check({folder / "."}), "it is a folder");
  CHECK_REFUSED(check({folder / std::string(300, 'a')}), "too long");
  CHECK_REFUSED(check({folder / "a", folder / "./a"}), "twice");
  CHECK_REFUSED(check({"-", "/dev/stdout"}), "twice");
  fs::permissions(folder.file("kept", "old"), fs::perms::owner_read);
  CHECK_REFUSED(check({folder / "kept"}), "read-only");
  CHECK_REFUSED(write_whole(folder / "kept", "new"), "read-only");
}

TEST_CASE("an input is no output under any name") {
  const ScratchFolder folder;
  const fs::path input = folder.file("in", "1");
  fs::create_symlink("in", folder / "soft");
  fs::create_hard_link(input, folder / "hard");
  for (const char* name : {"in", "./in", "soft", "hard"})
    CHECK_REFUSED(check({folder / name}, {input}), "the input");
}

TEST_CASE("writing follows a link and keeps the permissions") {
  const ScratchFolder folder;
  constexpr auto mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_write;
  fs::permissions(folder.file("real", "old"), mode);
  fs::create_symlink("real", folder / "link");
  write_whole(folder / "link", "new");
  CHECK(fs::is_symlink(folder / "link"));
  CHECK(read_bytes(folder / "real") == "new");
  CHECK(fs::status(folder / "real").permissions() == mode);
  CHECK(folder.entries() == 2);
}

TEST_CASE("a child that is forked while another thread writes can write, and can be stopped") {
  const ScratchFolder folder;
  const std::jthread writer([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) write_whole(folder / "busy", "text");
  });
  for (int i = 0; i < 20; ++i) {
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
      alarm(20);
      write_whole(folder / "child", "text");
      struct sigaction action {};
      sigaction(SIGHUP, nullptr, &action);
      _exit(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    REQUIRE(status == 0);
  }
}

TEST_CASE("an open descriptor is written where it stands") {
  const ScratchFolder folder;
  const int descriptor = open(folder.file("log", "old ").c_str(), O_WRONLY | O_APPEND);
  write_whole("/dev/fd/" + std::to_string(descriptor), "new");
  close(descriptor);
  CHECK(read_bytes(folder / "log") == "old new");
}

TEST_CASE("a write that runs out of room leaves the earlier file and nothing else") {
  const ScratchFolder folder;
  const fs::path path = folder.file("out", "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{100, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = message_of([&] { write_whole(path, std::string(1000, 'x')); });
  setrlimit(RLIMIT_FSIZE, &before);
  CHECK(message.starts_with("cannot write"));
  CHECK(read_bytes(path) == "old");
  CHECK(folder.entries() == 1);
}

TEST_CASE("an interrupt ends the process and leaves one whole file") {
  const ScratchFolder folder;
  const std::string bytes(1 << 20, 'x');
  const pid_t child = fork();
  REQUIRE(child >= 0);
  if (child == 0) {
    std::signal(SIGINT, SIG_DFL);
    for (int i = 0; i < 10000; ++i) write_whole(folder / "out", bytes);
    _exit(0);
  }
  for (int i = 0; i < 10000 && !fs::exists(folder / "out"); ++i) usleep(1000);
  kill(child, SIGINT);
  int status = 0;
  waitpid(child, &status, 0);
  CHECK(WIFSIGNALED(status));
  CHECK(fs::file_size(folder / "out") == bytes.size());
  CHECK(folder.entries() == 1);
}
