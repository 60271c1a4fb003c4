/* The host's spatial search of a cloud, which inward_setup.search points to. */
#ifndef INWARD_ABI_SEARCH_H
#define INWARD_ABI_SEARCH_H

#include <inward/abi.h>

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

#endif
