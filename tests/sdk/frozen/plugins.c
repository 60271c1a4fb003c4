/* One plugin of each kind, built against the header as it was when version 1 was released. Together they
 * solve |grad u| = scale weight I, where I = 1 / max |p_i| is the length of a line across the unit square. */
#include <inward/abi.h>

#include <math.h>
#include <stdlib.h>

typedef struct {
  double scale;
  int weight;
} state;

static int create(const inward_setup* setup, inward_terms* terms, void** self, inward_failure* failure) {
  (void)failure;
  state* made = malloc(sizeof *made);
  if (made == NULL) return 1;
  *made = (state){setup->parameters[0]->number, setup->parameters[1]->field};
  *self = made;
  terms->needs |= INWARD_PLANE;
  setup->note(setup->host, "nodes", (double)setup->domain->count);
  return 0;
}

static int steps(const void* self, int32_t dimension, void (*emit)(void*, const int32_t*, int32_t),
                 void* sink, inward_failure* failure) {
  (void)self, (void)dimension, (void)failure;
  emit(sink, (const int32_t[]){1, 0, 0, 1, -1, 0, 0, -1}, 4);
  return 0;
}

static int build(const void* self, const inward_patch* patch, void (*emit)(void*, const inward_layout*),
                 void* sink, inward_failure* failure) {
  (void)self, (void)failure;
  const inward_layout layout = {
      .size = sizeof layout, .direction_count = patch->count, .behind = (const uint16_t[]){0, 1, 2, 3}};
  emit(sink, &layout);
  return 0;
}

static int planes(const void* self, const inward_query* query, double* out, inward_failure* failure) {
  (void)self, (void)failure;
  for (int place = 0; place < query->place_count; ++place) {
    for (int slot = 0; slot < query->count; ++slot) {
      const double* unit = query->units + query->directions[slot] * query->dimension;
      out[place * query->stride + slot] = 1 / fmax(fabs(unit[0]), fabs(unit[1]));
    }
  }
  return 0;
}

static int residuals(const void* self, const inward_site* x, double t, double* out, inward_failure* failure) {
  (void)failure;
  const state* given = self;
  for (int slot = 0; slot < x->count; ++slot) {
    const int behind = x->layout->behind[x->directions[slot]];
    out[slot] = (t - x->values[behind]) / x->lengths[behind] -
                given->scale * x->fields[given->weight] * x->planes[slot] * x->rhs;
  }
  return 0;
}

/* These are as a later header would have them, with a member more. */
static const struct {
  inward_parameter known;
  double later;
} parameters[] = {{{sizeof parameters[0], INWARD_REAL, "scale", "", 1, 0.5, 10, NULL, NULL}, -1},
                  {{sizeof parameters[0], INWARD_FIELD, "weight", "", 1, 0.5, 10, NULL, NULL}, -1}};
static const struct {
  inward_partners known;
  double later;
} partners[] = {
    {{sizeof partners[0], INWARD_CLOUDS, 0, 0, "knn", "wide", "projection"}, -1},
    {{sizeof partners[0], INWARD_GRIDS, 0, 0, "frozen-cross", "frozen-axes", "frozen-lines"}, -1}};

static const inward_neighborhood_calls neighborhood_calls = {.size = sizeof neighborhood_calls,
                                                             .steps = steps};
static const inward_stencil_calls stencil_calls = {.size = sizeof stencil_calls, .build = build};
static const inward_integral_calls integral_calls = {.size = sizeof integral_calls, .planes = planes};
/* And this is as an earlier one would: it ends before `roots`, and the host must not read what follows. */
static const struct {
  uint32_t size;
  int (*residuals)(const void*, const inward_site*, double, double*, inward_failure*);
  void (*beyond[3])(void);
} equation_calls = {2 * sizeof(void*), residuals, {abort, abort, abort}};

#define IN_THE_PLANE \
  .size = sizeof(inward_plugin), .domains = INWARD_GRIDS, .min_dimension = 2, .max_dimension = 2

static const inward_plugin neighborhood = {IN_THE_PLANE, .kind = INWARD_NEIGHBORHOOD, .name = "frozen-cross",
                                           .calls = &neighborhood_calls};
static const inward_plugin stencil = {IN_THE_PLANE, .kind = INWARD_STENCIL, .name = "frozen-axes",
                                      .provides = INWARD_BEHIND, .calls = &stencil_calls};
static const inward_plugin integral = {IN_THE_PLANE, .kind = INWARD_INTEGRAL, .name = "frozen-lines",
                                       .provides = INWARD_PLANE, .calls = &integral_calls};
static const inward_plugin equation = {IN_THE_PLANE,
                                       .kind = INWARD_EQUATION,
                                       .name = "frozen",
                                       .needs = INWARD_BEHIND,
                                       .parameters = &parameters[0].known,
                                       .parameter_count = 2,
                                       .partners = &partners[0].known,
                                       .partner_count = 2,
                                       .create = create,
                                       .destroy = free,
                                       .calls = &equation_calls};

const inward_library* inward_entry(void) {
  static const inward_plugin* const plugins[] = {&neighborhood, &stencil, &integral, &equation};
  static const inward_library library = {INWARD_ABI_VERSION, sizeof library, 4, plugins};
  return &library;
}
