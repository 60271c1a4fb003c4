#include "runtime/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <inward/error.hpp>
#include <string>

#include "platform/platform.hpp"

namespace inward {
namespace {

// It is found as the library loads, so that no fork can come in the middle.
const double machine = platform::usable_memory();

std::string in_units(double bytes) {
  for (const char* unit : std::array{"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

}  // namespace

double memory_limit() {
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

void prefer_large_pages(void* first, std::size_t bytes) { platform::prefer_large_pages(first, bytes); }

void return_free_memory() { platform::return_free_memory(); }

}  // namespace inward
