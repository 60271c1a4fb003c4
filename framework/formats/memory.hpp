// Refusal of what cannot fit, before it is allocated.
#pragma once

#include <string_view>

namespace inward {

// The least of physical memory, the control group's limit and the address-space limit, in bytes.
double memory_limit();

// Throws "<what> needs 3.2 TB of memory, and ..." if that is beyond memory_limit().
// The size is a double so that a product of extents cannot wrap round.
void require_memory(double bytes, std::string_view what);

}  // namespace inward
