#include "runtime/memory.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <inward/error.hpp>
#include <limits>
#include <memory>
#include <string>

namespace inward {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// A group is bound by each of its ancestors too. The word "max" stands for no limit.
double least_limit(const std::filesystem::path& mount, std::filesystem::path group, const char* file) {
  double least = unlimited;
  for (group = group.relative_path();; group = group.parent_path()) {
    std::ifstream in(mount / group / file);
    in.imbue(std::locale::classic());
    if (std::uint64_t bytes = 0; in >> bytes) least = std::min(least, static_cast<double>(bytes));
    if (group.empty()) return least;
  }
}

double control_group_limit() {
  double least = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) least = std::min(least, least_limit("/sys/fs/cgroup", group, "memory.max"));
    if (line.find(":memory:") != std::string::npos)
      least = std::min(least, least_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
  }
  return least;
}

std::string in_units(double bytes) {
  for (const char* unit : std::array{"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

}  // namespace

double memory_limit() {
  static const double machine =
      std::min(static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
               control_group_limit());
  rlimit space{};
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY) return machine;
  return std::min(machine, static_cast<double>(space.rlim_cur));
}

void require_memory(double bytes, std::string_view what) {
  const double limit = memory_limit();
  if (bytes <= limit) return;
  throw Error(fmt::format("{} needs {} of memory, and this process can have at most {}", what,
                          in_units(bytes), in_units(limit)));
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

}  // namespace inward
