/* An eikonal equation with a slowness of its own and no default partners. Each FAULT_ macro spoils it in one
 * way. */
#include <inward/abi.h>

#ifdef FAULT_unresolved
double defined_nowhere(double value);
#else
#define defined_nowhere(value) (value)
#endif

static int residuals(const void* self, const inward_site* site, double t, double* out,
                     inward_failure* failure) {
  (void)self;
  (void)failure;
  for (int slot = 0; slot < site->count; ++slot) {
    const int behind = site->layout->behind[site->directions[slot]];
    out[slot] = (t - site->values[behind]) / site->lengths[behind] - defined_nowhere(site->fields[0]);
  }
  return 0;
}

static const inward_equation_calls calls = {.size = sizeof calls, .residuals = residuals};
static const inward_parameter slowness = {
    .size = sizeof slowness, .type = INWARD_FIELD, .name = "slowness", .number = 1, .least = 0, .most = 10};

static const inward_plugin plugin = {.size = sizeof plugin,
                                     .kind = INWARD_EQUATION,
#ifdef FAULT_twin
                                     .name = "eikonal-classic",
#else
                                     .name = "slow",
#endif
                                     .version = "2.5",
                                     .domains = INWARD_GRIDS | INWARD_CLOUDS,
                                     .needs = INWARD_BEHIND,
                                     .traits = INWARD_BOUNDARY_AT_NODES,
                                     .parameters = &slowness,
                                     .parameter_count = 1,
                                     .calls = &calls};

#ifdef FAULT_entry
INWARD_VISIBLE const inward_library* another_entry(void) {
#else
const inward_library* inward_entry(void) {
#endif
  static const inward_plugin* const plugins[] = {&plugin};
  static inward_library library = {INWARD_ABI_VERSION, sizeof library, 1, plugins};
#ifdef FAULT_version
  library.abi_version = 99;
#endif
  return &library;
}
