// What an equation in Python can read of its sites. Each is the C++ layer's function of that name, for every
// entry.
#pragma once

#include <string_view>

#include "scheme/array_equation.hpp"

namespace inward::python {

struct Request {
  int components;    // of a vector, of a field, or of a chord or an arm
  int index, frame;  // `index` is an axis, a neighbour, a chord or a field
  const double* t;   // for each entry
};

// Fills in `components` rows of a value for each entry. The caller answers for the ranges of axes and fields.
void read_quantity(std::string_view name, std::span<const ArrayEntry> entries, const Request& request,
                   double* out);

// |grad u|, the bend and, in 3-D, the product of the bends.
std::array<double, 3> slope_and_bends(const inward_jet& jet);

}  // namespace inward::python
