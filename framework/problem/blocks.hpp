// Values and counts that span the blocks of several processes. All processes make each call together.
#pragma once

#include "problem/field.hpp"
#include "runtime/comm.hpp"

namespace inward {

// The values in any box of the grid, each from the process that owns it. `values` are this one's window.
std::vector<double> fetch(const Domain& grid, std::span<const double> values, const CellBox& wanted);

// Gives the nodes outside the block their owners' values.
void fill_halo(const Domain& domain, std::span<double> values);

// A field of a split grid, for a coarser one. An array is sampled anew, since the coarse window reaches
// further than the fine one.
Field for_coarser_grid(const Field& field, const Domain& coarse, bool interpolated = false);

// Some nodes of the whole domain.
struct Census {
  std::size_t count;
  std::string first;  // as Domain::describe gives it
};
// From the number of them that this process owns, and the first of those if there is one.
Census take_census(const Domain& domain, std::size_t count, std::size_t first);

}  // namespace inward
