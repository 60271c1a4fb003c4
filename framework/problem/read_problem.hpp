// read_problem, for a command that has a field of its own.
#pragma once

#include "problem/problem.hpp"

namespace inward {

// `own` gives a grid its shape if no other option does. If `labels` is not null and the domain is an array or
// an image with hard edges, it gets the numbers that are stored there.
Problem read_problem(Settings& settings, const FieldSource& own, std::shared_ptr<const Array>* labels);

}  // namespace inward
