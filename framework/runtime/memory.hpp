// Large allocations, and the refusal of what cannot fit.
#pragma once

#include <string_view>
#include <vector>

namespace inward {

// The least of physical memory, the control group's limit and the address-space limit, in bytes.
double memory_limit();

// Throws "<what> needs 3.2 TB of memory, and ..." if that is beyond memory_limit().
// The size is a double so that a product of extents cannot wrap round.
void require_memory(double bytes, std::string_view what);

// Asks for large pages under memory that has not been touched yet. A front visits a grid in scattered order,
// and with small pages a fifth of its time goes on finding them.
void prefer_large_pages(void* first, std::size_t bytes);

// Hands freed blocks back to the system. The allocator keeps small ones, which a large array cannot use.
void return_free_memory();

template <class T>
std::vector<T> large_vector(std::size_t count, T value = {}) {
  std::vector<T> items;
  items.reserve(count);
  prefer_large_pages(items.data(), count * sizeof(T));
  items.resize(count, value);
  return items;
}

}  // namespace inward
