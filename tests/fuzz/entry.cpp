#include "platform/platform.hpp"
#include "target.hpp"

// The readers run on a small machine, so that libFuzzer's limit catches any allocation that they do not
// check.
namespace inward::platform {
double usable_memory() { return 2e8; }
void prefer_large_pages(void* /*first*/, std::size_t /*bytes*/) {}
void return_free_memory() {}
}  // namespace inward::platform

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    read_input({reinterpret_cast<const char*>(data), size});
  } catch (const inward::Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
