#include <inward/abi.h>

const inward_library* defined_nowhere(void);

const inward_library* inward_entry(void) { return defined_nowhere(); }
