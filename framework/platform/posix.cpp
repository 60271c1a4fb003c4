// For any system but Linux. What POSIX has no call for is left undone.
#include "platform/platform.hpp"

#include <unistd.h>

#include <chrono>
#include <limits>
#include <thread>

namespace inward::platform {

// The loader alone knows its format.
const char* library_fault(const std::filesystem::path& /*file*/) { return nullptr; }

double usable_memory() {
#ifdef _SC_PHYS_PAGES  // no standard has it, but macOS and the BSDs do
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return std::numeric_limits<double>::infinity();
}

// The unit of getrusage's figure differs from one system to the next.
std::optional<std::uint64_t> peak_memory() { return std::nullopt; }

void prefer_large_pages(void* /*first*/, std::size_t /*bytes*/) {}

void return_free_memory() {}

// An orphan is given another parent.
void die_with_parent(pid_t parent) {
  std::thread([parent] {
    while (getppid() == parent) std::this_thread::sleep_for(std::chrono::milliseconds(100));
    _exit(1);
  }).detach();
}

std::filesystem::path descriptor_folder() { return "/dev/fd"; }

bool copy_access_list(const std::filesystem::path& /*from*/, int /*to*/) { return true; }

}  // namespace inward::platform
