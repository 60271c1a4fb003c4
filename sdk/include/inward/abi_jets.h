/* The argument of inward_equation_calls.block_continuous. */
#ifndef INWARD_ABI_JETS_H
#define INWARD_ABI_JETS_H

#include <inward/abi.h>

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

#endif
