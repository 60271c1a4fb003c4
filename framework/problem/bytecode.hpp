// Runs a formula that muparser has compiled on many points at once, an operation at a time. That shares the
// interpreter's cost among them, and lets the compiler use vectors. muparser's own bulk mode does neither.
#pragma once

#include <muParserBytecode.h>

#include <span>
#include <vector>

namespace inward {

// The function to give muparser for a square, so that it can be told from others here.
double squared(double value);

// `variables` are those that the formula was compiled with, and `points` has a value of each for each point.
// Returns false if the formula holds an operation that is not known here.
bool run_bytecode(const mu::ParserByteCode& code, std::span<const double> variables, const double* points,
                  std::size_t count, double* out, std::vector<double>& stack);

}  // namespace inward
