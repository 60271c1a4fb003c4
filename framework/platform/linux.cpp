#include "platform/platform.hpp"

#include <elf.h>
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace inward::platform {
namespace {

// A group is bound by each of its ancestors too. The word "max" stands for no limit.
double least_limit(const std::filesystem::path& mount, std::filesystem::path group, const char* file) {
  double least = std::numeric_limits<double>::infinity();
  for (group = group.relative_path();; group = group.parent_path()) {
    std::ifstream in(mount / group / file);
    in.imbue(std::locale::classic());
    if (std::uint64_t bytes = 0; in >> bytes) least = std::min(least, static_cast<double>(bytes));
    if (group.empty()) return least;
  }
}

}  // namespace

// The loader maps a library that was cut short without complaint, and then dies on reading past its end.
const char* library_fault(const std::filesystem::path& file) {
  ElfW(Ehdr) header = {};
  std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(&header), sizeof header);
  if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return "it is not a shared library";
  if (header.e_shoff + std::uint64_t{header.e_shnum} * header.e_shentsize > std::filesystem::file_size(file))
    return "the library is cut short; build or copy it again";
  return nullptr;
}

double usable_memory() {
  double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) least = std::min(least, least_limit("/sys/fs/cgroup", group, "memory.max"));
    if (line.find(":memory:") != std::string::npos)
      least = std::min(least, least_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
  }
  return least;
}

// Not getrusage, whose figure includes what the parent held before it started this program.
std::optional<std::uint64_t> peak_memory() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return std::stoull(line.substr(line.find(':') + 1)) * 1024;
  }
  return std::nullopt;
}

void prefer_large_pages(void* first, std::size_t bytes) {
  constexpr std::size_t page = std::size_t{2} << 20;
  if (std::align(page, page, first, bytes) != nullptr) madvise(first, bytes / page * page, MADV_HUGEPAGE);
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void die_with_parent(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
}

std::filesystem::path descriptor_folder() { return "/proc/self/fd"; }

bool copy_access_list(const std::filesystem::path& from, int to) {
  constexpr const char* name = "system.posix_acl_access";
  std::vector<char> list(1 << 16);  // the most that Linux allows
  const ssize_t size = getxattr(from.c_str(), name, list.data(), list.size());
  if (size >= 0) return fsetxattr(to, name, list.data(), size, 0) == 0;
  fremovexattr(to, name);
  return true;
}

}  // namespace inward::platform
