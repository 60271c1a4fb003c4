/* The binary interface between the inward host and its plugins. Plain C11; docs/plugin-reference.md is its
 * manual.
 *
 * Growth: within one ABI number, structs gain members only at their end, and bit sets gain only new bits.
 * Every struct that can grow starts with its size. The host reads a member that a plugin's struct is too
 * short to hold as zero, and steps through an array of such structs by that size.
 *
 * Functions that return int return 0, or fill in the failure and return 1. An instance is made and destroyed
 * on one thread. Every other function may be called from many threads at once. */
#ifndef INWARD_ABI_H
#define INWARD_ABI_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define INWARD_ABI_VERSION 1
#define INWARD_VISIBLE __attribute__((visibility("default")))
#define INWARD_NO_NODE UINT32_MAX
#define INWARD_BLOCK_NODES 8

enum inward_kind { INWARD_NEIGHBORHOOD = 1, INWARD_STENCIL = 2, INWARD_INTEGRAL = 3, INWARD_EQUATION = 4 };

enum inward_domains { INWARD_GRIDS = 1, INWARD_CLOUDS = 2 };

/* What one plugin needs and another provides. */
enum inward_feature {
  /* From a stencil. */
  INWARD_BEHIND = 1 << 0,     /* a sample at x - p */
  INWARD_ACROSS = 1 << 1,     /* an orthogonal frame across p, sampled on both sides */
  INWARD_FRAMES = 1 << 2,     /* several such frames, turned about p */
  INWARD_NEIGHBOURS = 1 << 3, /* a single vector p, and so the set of neighbours behind it */
  INWARD_CONE = 1 << 4,       /* `dimension` samples that span a cone of directions */
  INWARD_CHORDS = 1 << 5,     /* chords through x, in place of directions */
  INWARD_SHARED = 1 << 6,     /* the same directions at every node; on a grid this always holds */
  /* From an integral. */
  INWARD_PLANE = 1 << 8, /* the integral of the density over the hyperplane through x normal to p */
  INWARD_MASS = 1 << 9,  /* the mass of the closed half-space behind x, and behind its neighbours */
  /* From the host. */
  INWARD_NEIGHBOUR_RHS = 1 << 12, /* f at the neighbours */
  INWARD_RASTER = 1 << 13,        /* a density given on a grid, and not as a sample */
  /* From a stencil too. */
  INWARD_AHEAD = 1 << 7 /* a sample at x + p */
};

/* What an equation says of itself. None is required: each lets the host allow or skip something. */
enum inward_trait {
  INWARD_TEST_OPTIONAL = 1 << 0,     /* it is sound without the subdifferential test */
  INWARD_TEST_IMPLIED = 1 << 1,      /* F_h >= 0 only where that test passes */
  INWARD_STRICT = 1 << 2,            /* F_h < 0 on a constant function, wherever f and the density are > 0 */
  INWARD_ISOTROPIC = 1 << 3,         /* it reads lengths, but no unit vector and no offset */
  INWARD_IGNORES_RHS = 1 << 4,       /* it does not read f */
  INWARD_BOUNDARY_AT_NODES = 1 << 5, /* arms are not cut short where they cross the boundary */
  INWARD_NEEDS_NO_BOUNDARY = 1 << 6, /* it has a solution on a cloud with no boundary node */
  INWARD_NO_TEST = 1 << 7,           /* it is always solved without the subdifferential test */
  INWARD_SIGNED_RHS = 1 << 8,        /* f may be negative, and u may lie below its boundary values */
  INWARD_MOVES_DENTS = 1 << 9        /* `continuous` holds also where the level set is not convex */
};

typedef struct inward_failure {
  char message[1020];
  int32_t direction; /* the one at fault, or -1 */
} inward_failure;

/* ---- Description ---- */

enum inward_type {
  INWARD_INTEGER = 1,
  INWARD_REAL = 2,
  INWARD_TEXT = 3,
  INWARD_CHOICE = 4,
  INWARD_FIELD = 5, /* equations only: a number, an expression or a file; its value at x is in the site */
  INWARD_TABLE = 6, /* a file of numbers, which the host reads */
  /* Fields with `dimension` and `dimension` x `dimension` components, which follow one another in the site,
   * row by row. A single number stands for every entry of a vector, and for a multiple of the identity. */
  INWARD_VECTOR_FIELD = 7,
  INWARD_MATRIX_FIELD = 8
};

typedef struct inward_parameter {
  uint32_t size;
  uint32_t type;
  const char* name;
  const char* help;
  double number;       /* the default of an integer, a real or a field */
  double least, most;  /* their range, ends included */
  const char* text;    /* the default of a text or a choice */
  const char* choices; /* separated by '|' */
} inward_parameter;

/* Default partners of an equation, as SPECs. The host takes the first row that suits the domain, and prefers
 * a row that names the plugins that the user chose. */
typedef struct inward_partners {
  uint32_t size;
  uint32_t domains;
  int32_t min_dimension, max_dimension; /* 0: no limit */
  const char* neighborhood;
  const char* stencil;
  const char* integral; /* may be null */
} inward_partners;

/* ---- Setting up. All of this stays valid until the instance is destroyed. ---- */

typedef struct inward_value {
  uint32_t size;
  int32_t field; /* a field's index in inward_site.fields */
  double number;
  const char* text;
  uint64_t rows, columns;
  const double* table; /* row by row; a vector or matrix field has a row for each node, or one for all */
  const char* name;
} inward_value;

/* A grid or a set of points. Arrays over a grid are in C order: axis 0 is x, and the last varies fastest. */
typedef struct inward_nodes {
  uint32_t size;
  int32_t dimension;
  uint64_t count;
  const double* lower; /* the box; a grid's node i is at lower + (i + 1/2) spacing */
  const double* upper;
  const uint64_t* shape; /* null for points */
  const double* spacing; /* null for points */
  const double* points;  /* count x dimension; null for a grid */
} inward_nodes;

/* A cell of the host's tree. */
typedef struct inward_cell {
  uint32_t size;
  uint32_t count;      /* of its points */
  const double* lower; /* the least box that holds them */
  const double* upper;
  double squared; /* the distance from x to the box, squared */
  const uint32_t* rows;
  const double* points; /* count x dimension */
  int32_t is_leaf;      /* it has no halves */
} inward_cell;

/* Of several rows at one place, a search finds only the first. The host builds its tree at the first call.
 * These may be called from any thread, and their arrays last, until the instance is destroyed. They give -1
 * or null if memory runs out. */
typedef struct inward_search {
  uint32_t size;
  void* host;
  /* The k points nearest to x, other than x itself, nearest first, with ties to the earlier row. Returns how
   * many there are. */
  int32_t (*nearest)(void* host, const double* x, int32_t k, uint32_t* rows);
  /* Calls `visit` with the root. Where that returns nonzero, it goes on to the cell's two halves, and first
   * to that on the side of x. Returns 0. */
  int (*walk)(void* host, const double* x, int (*visit)(void* data, const inward_cell* cell), void* data);
  /* For each row, the first row that is at the same place. */
  const uint32_t* (*first_rows)(void* host);
} inward_search;

typedef struct inward_setup {
  uint32_t size;
  int32_t quasiconcave;                  /* 0 if the subdifferential test is off */
  const inward_value* const* parameters; /* in the order of their declaration */
  const inward_nodes* domain;
  double thickness;  /* of a grid's unknown region: dimension x volume / surface, a ball's radius */
  uint64_t needs;    /* the equation's; 0 while the equation itself is made */
  uint64_t provides; /* the stencil's; while the equation is made, 0 unless the user chose one */

  /* The density, as a mass for each cell or point. Null unless the equation needs an integral. `measure` is
   * the pointer `domain` if the masses sit on the domain's own nodes. */
  const inward_nodes* measure;
  const double* masses;

  /* For an integral: the unit vectors that all nodes share (direction_count x dimension), or null. */
  int32_t direction_count;
  const double* directions;

  /* Services, for use within `create`. */
  void* host;
  void (*warn)(void* host, const char* message);
  void (*note)(void* host, const char* name, double value); /* a choice of the plugin's, for the report */
  /* Returns 1 if the user stopped the run and some indices were left out; `create` must then fail at once. */
  int (*parallel_for)(void* host, uint64_t count, void (*body)(void* data, uint64_t index), void* data);

  int32_t parameter_count;     /* more than were declared, if a field is named "*" */
  const inward_search* search; /* of a cloud's points; null on a grid */
  int32_t has_dents;           /* the unknown region is not convex */
} inward_setup;

/* What an instance tells the host. The host fills it from the description before `create`. */
typedef struct inward_terms {
  uint32_t size;
  int32_t gapless; /* an integral: no empty slab has mass on both sides */
  uint64_t needs;
  uint64_t traits;
} inward_terms;

/* ---- Neighborhoods ---- */

typedef struct inward_neighborhood_calls {
  uint32_t size;
  /* On a grid: calls `emit` once with count x dimension steps, in cells. */
  int (*steps)(const void* self, int32_t dimension,
               void (*emit)(void* sink, const int32_t* steps, int32_t count), void* sink,
               inward_failure* failure);
  /* On a cloud: calls `emit` once with the rows that are near `node`. */
  int (*neighbours)(const void* self, uint32_t node,
                    void (*emit)(void* sink, const uint32_t* rows, int32_t count), void* sink,
                    inward_failure* failure);
} inward_neighborhood_calls;

/* ---- Stencils ---- */

/* The neighbours of a node. On a grid one patch stands for every node. */
typedef struct inward_patch {
  uint32_t size;
  int32_t dimension;
  uint32_t node; /* INWARD_NO_NODE on a grid */
  int32_t count;
  const double* offsets; /* y - x, count x dimension */
  const int32_t* steps;  /* the same in cells; null on a cloud */
} inward_patch;

/* Directions and samples. Sample j < patch.count is neighbour j, and sample patch.count + m is mixture m.
 * An array for a feature that the equation does not need may be null. */
typedef struct inward_layout {
  uint32_t size;
  int32_t direction_count;
  const double* units;    /* direction_count x dimension; null: opposite to the sample behind, or the cone */
  const uint16_t* behind; /* a sample for each direction */
  const uint16_t* cones;  /* `dimension` neighbours each, at most 90 degrees apart; they may repeat */
  /* Direction p has the frames frame_starts[p] to frame_starts[p + 1] - 1. A frame is dimension - 1 pairs of
   * opposite samples. */
  const uint32_t* frame_starts;
  const uint16_t* frames;

  /* Mixture m has the terms mixture_starts[m] to mixture_starts[m + 1] - 1. Weights are >= 0 and sum to 1. */
  int32_t mixture_count;
  const uint32_t* mixture_starts;
  const uint16_t* mixture_neighbours;
  const double* mixture_weights;

  /* Chords come in rings, each of about one length. Ring r has the chords ring_starts[2 r] to
   * ring_starts[2 r + 2] - 1, and the links ring_starts[2 r + 1] to ring_starts[2 r + 3] - 1. Chord c has the
   * opposite samples ends[c] and ends[chord_count + c]. A link is two indices into `ends` that are adjacent
   * in angle, and stands for its opposite too. `axes` has the nearest pair of opposite samples along each
   * axis. */
  int32_t ring_count, chord_count, link_count;
  const uint32_t* ring_starts;
  const uint16_t* ends;
  const uint16_t* links;
  const uint16_t* axes;

  /* y is behind p if p.(x - y) > margin |x - y|. It is behind a cone if it is behind each of its edges. */
  double margin;

  const uint16_t* ahead; /* a sample for each direction */
} inward_layout;

typedef struct inward_stencil_calls {
  uint32_t size;
  /* Calls `emit` once. A stencil that provides INWARD_SHARED is asked once for a whole cloud, with an empty
   * patch, and gives only `units` and `margin`. */
  int (*build)(const void* self, const inward_patch* patch, void (*emit)(void* sink, const inward_layout*),
               void* sink, inward_failure* failure);
} inward_stencil_calls;

/* ---- Integrals ---- */

/* Each of some places with each of some directions. The answer goes to out[place * stride + slot]. Rows are
 * padded: `stride` and the length of `directions` are multiples of 8, and the padding is valid to use. */
typedef struct inward_query {
  uint32_t size;
  int32_t dimension;
  int32_t place_count;
  const double* const* positions;
  const uint32_t* nodes; /* each place's row in a cloud, or INWARD_NO_NODE */
  int32_t count, stride;
  const int32_t* directions; /* `count` rows of `units` */
  const double* units;       /* setup.directions, if they are shared */
} inward_query;

typedef struct inward_integral_calls {
  uint32_t size;
  int (*planes)(const void* self, const inward_query* query, double* out, inward_failure* failure);
  int (*masses)(const void* self, const inward_query* query, double* out, inward_failure* failure);
} inward_integral_calls;

/* ---- Equations ---- */

/* The local view of a node x, for a batch of directions. It is valid during one call. */
typedef struct inward_site {
  uint32_t size;
  int32_t dimension;
  const double* position;
  double rhs;
  const double* fields;
  double guess; /* near the root, if it is finite */

  /* Where an arm crosses the boundary, its value, length and offset are those of the crossing. A node that
   * the front has not reached holds a huge finite value. */
  int32_t neighbour_count;
  const double* values;  /* for each sample */
  const double* lengths; /* for each sample */
  const double* offsets; /* neighbour_count x dimension */
  const double* neighbour_rhs;

  const inward_layout* layout;
  const double* units; /* row p, for each direction p of the batch */
  /* Neighbour j is behind p if bit j % 32 of behind_masks[j / 32 * mask_stride + p] is set. */
  const uint32_t* behind_masks;
  int32_t mask_stride;

  int32_t count;
  const int32_t* directions; /* the batch: slot s holds direction directions[s] */
  const double* planes;      /* for each slot */
  /* masses[s] is for x, and masses[mass_rows[j] * mass_stride + s] for a neighbour j that is behind slot s.
   */
  const double* masses;
  const int32_t* mass_rows;
  int32_t mass_stride;
} inward_site;

/* The derivatives of a smooth function at a point. */
typedef struct inward_jet {
  uint32_t size;
  int32_t dimension;
  const double* position;
  double rhs;
  const double* fields;
  double value;
  const double* gradient;
  const double* hessian; /* dimension x dimension */
  double plane;          /* the integral over the hyperplane normal to the gradient */
} inward_jet;

/* A box of a grid's nodes whose arms are all whole. In each array below, node (l, r, c) of the box is at
 * l * layer_stride + r * row_stride + c, and its neighbour j is shifts[j] further on. */
typedef struct inward_tile {
  uint32_t size;
  int32_t vector_bytes; /* of the widest vectors that may be used: 16, or 32 with AVX2 */
  /* What the nodes share: the stencil, its lengths and offsets, and the batch. Its position is that of the
   * first node, and it has no values. */
  const inward_site* site;
  int32_t layers, rows, columns; /* the last is a multiple of 8 */
  int64_t layer_stride, row_stride;
  const int64_t* shifts;
  const double* steps; /* 3 x dimension: from one layer, row and column to the next */

  const double* values;
  const double* const* tolls; /* for each neighbour, what to add to its value; this or an entry may be null */
  const double* rhs;          /* null if f is site->rhs everywhere */
  const double* const* fields;
  const double* floor; /* may be null */
  double* out;         /* may be `values`, if the batch reads only earlier layers */
} inward_tile;

/* Any INWARD_BLOCK_NODES nodes of a grid. Each array has a row of that many values for each of its entries.
 */
typedef struct inward_block {
  uint32_t size;
  int32_t vector_bytes;    /* as in a tile */
  const inward_site* site; /* what the nodes share, as in a tile */
  const double* values;    /* for each sample */
  /* 1 / length, for each sample. Unless an arm is cut, the rows are single values. */
  const double* inverse_lengths;
  int32_t cut;
  const double *position, *rhs, *fields, *guess;
} inward_block;

/* An inward_jet for each of `count` points. Each component is an array with a number for each point. */
typedef struct inward_jets {
  uint32_t size;
  int32_t vector_bytes; /* as in inward_tile */
  int32_t dimension;
  int32_t count; /* a multiple of 8 */
  const double* const* position;
  const double* rhs;
  const double* const* fields;
  const double* value;
  const double* const* gradient;
  const double* const* hessian; /* dimension x dimension */
} inward_jets;

/* `out` has a place for each slot, and is padded to a multiple of 8. */
typedef struct inward_equation_calls {
  uint32_t size;
  /* F_h(p, u, t, x): it does not fall as t rises, and does not rise as any sample rises. */
  int (*residuals)(const void* self, const inward_site* site, double t, double* out, inward_failure* failure);
  /* Optional. The least t with F_h >= 0, which may be -infinity. Any value >= `limit` may stand for a root
   * >= `limit`. If `least_only` is set, any value >= the batch's least root may stand for another root. */
  int (*roots)(const void* self, const inward_site* site, double limit, int32_t least_only, double* out,
               inward_failure* failure);
  /* Optional. The operator that F_h approximates. */
  int (*continuous)(const void* self, const inward_jet* jet, double* out, inward_failure* failure);
  /* Optional. F_h written plainly, if `residuals` is tuned. Only `inward check` calls it, to compare the two.
   */
  int (*plain_residuals)(const void* self, const inward_site* site, double t, double* out,
                         inward_failure* failure);
  /* Optional. Calls `emit` with each sample that F_h depends on near t, for the batch's first direction. The
   * host differentiates the root in these alone, to converge sooner. Without it they are those behind and
   * across p. */
  int (*active_samples)(const void* self, const inward_site* site, double t,
                        void (*emit)(void* sink, int32_t sample), void* sink, inward_failure* failure);
  /* Optional, for a first-order equation. Layer by layer, it lowers `out` to max(floor, the least root of the
   * batch) where that is less, and sets `fall` to the sum of the changes. The host first asks with no layers;
   * a failure then means that this form does not suit the stencil. */
  int (*relax)(const void* self, const inward_tile* tile, double* fall, inward_failure* failure);
  /* Optional, for an isotropic equation on chords. The root at each node of a block, or NaN to leave that
   * node to `roots`. */
  int (*block_roots)(const void* self, const inward_block* block, double* out, inward_failure* failure);
  /* Optional. `continuous`, for several points at once. */
  int (*block_continuous)(const void* self, const inward_jets* jets, double* out, inward_failure* failure);
} inward_equation_calls;

/* ---- The library ---- */

typedef struct inward_plugin {
  uint32_t size;
  uint32_t kind;
  const char* name;
  const char* summary;
  const char* version;
  uint32_t domains;
  int32_t min_dimension, max_dimension; /* 0: no limit */
  uint64_t needs, provides, traits;
  const inward_parameter* parameters;
  int32_t parameter_count;
  const inward_partners* partners;
  int32_t partner_count;
  /* Both may be null, for a plugin with no state. */
  int (*create)(const inward_setup* setup, inward_terms* terms, void** self, inward_failure* failure);
  void (*destroy)(void* self);
  const void* calls; /* the inward_KIND_calls of its kind */
} inward_plugin;

typedef struct inward_library {
  uint32_t abi_version; /* first in every version */
  uint32_t size;
  int32_t count;
  const inward_plugin* const* plugins;
} inward_library;

/* The one symbol that a plugin library exports. */
INWARD_VISIBLE const inward_library* inward_entry(void);

#ifdef __cplusplus
}
#endif
#endif
