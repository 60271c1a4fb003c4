#include <inward/abi.h>
#include <unistd.h>

static int steps(const void* self, int32_t dimension, void (*emit)(void*, const int32_t*, int32_t),
                 void* sink, inward_failure* failure) {
  (void)self, (void)dimension, (void)emit, (void)sink, (void)failure;
  for (;;) pause();
  return 0;
}

const inward_library* inward_entry(void) {
  static const inward_neighborhood_calls calls = {.size = sizeof calls, .steps = steps};
  static const inward_plugin plugin = {.size = sizeof plugin,
                                       .kind = INWARD_NEIGHBORHOOD,
                                       .name = "hangs",
                                       .domains = INWARD_GRIDS,
                                       .calls = &calls};
  static const inward_plugin* const plugins[] = {&plugin};
  static const inward_library library = {INWARD_ABI_VERSION, sizeof library, 1, plugins};
  return &library;
}
