// All that the host asks of the system beyond POSIX. The build takes one of linux.cpp and posix.cpp.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>

namespace inward::platform {

// CMake gives a loadable module this suffix on every POSIX system, macOS included.
inline constexpr const char* plugin_suffix = ".so";

// Why the loader must not be given this file, or null.
const char* library_fault(const std::filesystem::path& file);

// The least of physical memory and the control group's limit, in bytes. It is infinite if neither is known.
double usable_memory();
// The most bytes that this program has had resident.
std::optional<std::uint64_t> peak_memory();

void prefer_large_pages(void* first, std::size_t bytes);
void return_free_memory();

// For a child just after the fork.
void die_with_parent(pid_t parent);

// The folder whose entry N is this process's descriptor N.
std::filesystem::path descriptor_folder();

// Gives the open file the access control list of another, or none if that has none. False if it fails.
bool copy_access_list(const std::filesystem::path& from, int to);

}  // namespace inward::platform
