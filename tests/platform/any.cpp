// What both files of framework/platform must do.
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

#include "formats/fixtures.hpp"
#include "formats/output.hpp"
#include "formats/text.hpp"
#include "platform/platform.hpp"
#include "runtime/memory.hpp"

using namespace inward;

namespace {

std::string text_at_sync;
std::filesystem::path watched;
int sync_error = 0;

}  // namespace

// This takes the place of the C library's in the whole program.
extern "C" int fsync(int /*descriptor*/) {
  if (!watched.empty()) text_at_sync = read_bytes(watched);
  errno = sync_error;
  return sync_error == 0 ? 0 : -1;
}

TEST_CASE("a new file takes the old one's place only once it is on the disk") {
  const ScratchFolder folder;
  watched = folder.file("out", "old");
  sync_error = EIO;
  CHECK_REFUSED(write_whole(watched, "lost"), "cannot write");
  sync_error = 0;
  text_at_sync.clear();
  write_whole(watched, "new");
  CHECK(text_at_sync == "old");
  CHECK(read_bytes(watched) == "new");
  CHECK(folder.entries() == 1);
  watched.clear();
}

TEST_CASE("what no machine has is refused, and what any has is not") {
  CHECK_NOTHROW(require_memory(1e8, "this"));
  CHECK_REFUSED(require_memory(1e16, "this"), "10 PB");
}

TEST_CASE("a child ends with its parent") {
  int ends[2];
  REQUIRE(pipe(ends) == 0);
  const pid_t parent = fork();
  REQUIRE(parent >= 0);
  if (parent == 0) {
    const pid_t self = getpid();
    if (fork() == 0) {
      alarm(60);
      platform::die_with_parent(self);
      close(ends[0]);
      while (true) pause();
    }
    usleep(50000);
    _exit(0);
  }
  close(ends[1]);
  waitpid(parent, nullptr, 0);
  // The pipe closes when its last writer is gone.
  pollfd closing{ends[0], POLLIN, 0};
  CHECK(poll(&closing, 1, 30000) == 1);
  close(ends[0]);
}
