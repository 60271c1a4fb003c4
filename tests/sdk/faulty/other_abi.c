#include <inward/abi.h>

const inward_library* inward_entry(void) {
  static const inward_library library = {.abi_version = INWARD_ABI_VERSION + 1};
  return &library;
}
