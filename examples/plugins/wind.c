/* A plugin in plain C: a front that a wind along x carries, |grad u| + speed u_x = f.
 * In a box it leaves each side at a steady pace:
 *
 *   inward solve --equation wind:speed=0.5 --grid 64x64 --exact 'min(x/1.5,(1-x)/0.5,y,1-y)' */
#include <inward/abi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  double speed;
} wind;

static int create(const inward_setup* setup, inward_terms* terms, void** self, inward_failure* failure) {
  (void)terms;
  wind* made = malloc(sizeof *made);
  if (made == NULL) {
    snprintf(failure->message, sizeof failure->message, "out of memory");
    return 1;
  }
  made->speed = setup->parameters[0]->number;
  *self = made;
  return 0;
}

/* The least (t - u(y)) / p.(x - y) over the neighbours y behind p. */
static double plane_slope(const inward_site* x, int p, double t) {
  double least = INFINITY;
  for (int j = 0; j < x->neighbour_count; ++j) {
    if ((x->behind_masks[j / 32 * x->mask_stride + p] >> j % 32 & 1) == 0) continue;
    double depth = 0;
    for (int i = 0; i < x->dimension; ++i)
      depth -= x->units[p * x->dimension + i] * x->offsets[j * x->dimension + i];
    least = fmin(least, (t - x->values[j]) / depth);
  }
  return least < INFINITY ? least : -INFINITY;
}

static int residuals(const void* self, const inward_site* x, double t, double* out, inward_failure* failure) {
  (void)failure;
  const double speed = ((const wind*)self)->speed;
  for (int slot = 0; slot < x->count; ++slot) {
    const int p = x->directions[slot];
    out[slot] = plane_slope(x, p, t) * (1 + speed * x->units[p * x->dimension]) - x->rhs;
  }
  return 0;
}

static int continuous(const void* self, const inward_jet* u, double* out, inward_failure* failure) {
  (void)failure;
  double squared = 0;
  for (int axis = 0; axis < u->dimension; ++axis) squared += u->gradient[axis] * u->gradient[axis];
  *out = sqrt(squared) + ((const wind*)self)->speed * u->gradient[0] - u->rhs;
  return 0;
}

static const inward_parameter parameters[] = {{.size = sizeof(inward_parameter),
                                               .type = INWARD_REAL,
                                               .name = "speed",
                                               .help = "of the wind, as a share of the front's own",
                                               .number = 0.5,
                                               .least = -0.7,
                                               .most = 0.7}};

static const inward_partners partners[] = {{.size = sizeof(inward_partners),
                                            .domains = INWARD_GRIDS,
                                            .neighborhood = "window:width=3",
                                            .stencil = "directions"},
                                           {.size = sizeof(inward_partners),
                                            .domains = INWARD_CLOUDS,
                                            .neighborhood = "knn",
                                            .stencil = "directions"}};

static const inward_equation_calls calls = {
    .size = sizeof calls, .residuals = residuals, .continuous = continuous};

static const inward_plugin plugin = {.size = sizeof plugin,
                                     .kind = INWARD_EQUATION,
                                     .name = "wind",
                                     .summary = "|grad u| + speed u_x = f",
                                     .version = "1",
                                     .domains = INWARD_GRIDS | INWARD_CLOUDS,
                                     .needs = INWARD_NEIGHBOURS,
                                     .traits = INWARD_TEST_IMPLIED | INWARD_STRICT,
                                     .parameters = parameters,
                                     .parameter_count = 1,
                                     .partners = partners,
                                     .partner_count = 2,
                                     .create = create,
                                     .destroy = free,
                                     .calls = &calls};

const inward_library* inward_entry(void) {
  static const inward_plugin* const plugins[] = {&plugin};
  static const inward_library library = {INWARD_ABI_VERSION, sizeof library, 1, plugins};
  return &library;
}
