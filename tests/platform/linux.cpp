// What Linux gives and the fallback cannot.
#include <sys/xattr.h>

#include <cstring>

#include "formats/fixtures.hpp"
#include "formats/output.hpp"
#include "formats/text.hpp"
#include "platform/platform.hpp"

using namespace inward;
namespace fs = std::filesystem;

namespace {

// Version 2, and then a tag, the rights and an ID for each of: the owner, user 1, the group, the mask,
// others.
constexpr std::uint16_t list[] = {2, 0,     1,     6,  65535, 65535, 2,     6,  1, 0,     4,
                                  0, 65535, 65535, 16, 6,     65535, 65535, 32, 0, 65535, 65535};

// False if the file system has no such lists.
bool set_list(const fs::path& path, const char* name) {
  if (setxattr(path.c_str(), name, list, sizeof list, 0) == 0) return true;
  REQUIRE(errno == ENOTSUP);
  return false;
}

std::string list_of(const fs::path& path) {
  std::string bytes(256, 0);
  bytes.resize(
      std::max<ssize_t>(0, getxattr(path.c_str(), "system.posix_acl_access", bytes.data(), bytes.size())));
  return bytes;
}

}  // namespace

TEST_CASE("writing keeps an access control list") {
  const ScratchFolder folder;
  const fs::path path = folder.file("out", "old");
  if (!set_list(path, "system.posix_acl_access")) return;
  write_whole(path, "new");
  CHECK(list_of(path) == std::string(reinterpret_cast<const char*>(list), sizeof list));
}

TEST_CASE("a file without an access control list does not gain its folder's") {
  const ScratchFolder folder;
  const fs::path path = folder.file("out", "old");
  if (!set_list(folder / ".", "system.posix_acl_default")) return;
  write_whole(path, "new");
  CHECK(list_of(path).empty());
}

TEST_CASE("a library that is cut short, or is none, is kept from the loader") {
  const ScratchFolder folder;
  const std::string whole = read_bytes("/proc/self/exe");
  CHECK(platform::library_fault(folder.file("whole", whole)) == nullptr);
  CHECK(std::strstr(platform::library_fault(folder.file("short", whole.substr(0, whole.size() / 2))),
                    "cut short"));
  CHECK(std::strstr(platform::library_fault(folder.file("text", "words")), "not a shared library"));
}

TEST_CASE("the peak memory covers what has been touched") {
  const std::string block(1 << 25, 'x');
  REQUIRE(block.find('y') == std::string::npos);
  CHECK(platform::peak_memory().value_or(0) >= block.size());
}
