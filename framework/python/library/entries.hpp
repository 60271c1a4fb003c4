// What the Python module needs of the host beyond include/inward. It is built into the library along with the
// module, and is no interface for anything else.
#pragma once

#include "commands/solve/solve.hpp"
#include "scheme/array_equation.hpp"

namespace inward::python {

// The options may name these as equations.
using Equations = std::span<const ArrayDescription>;

INWARD_API void solve(const Options& options, const Observer& observer, Equations equations, bool diagnose,
                      SolveRecord& record);

// S_h of the option "initial".
INWARD_API Array residual(const Options& options, const Observer& observer, Equations equations);

// A report in JSON, and what the command prints.
struct Printout {
  std::string report, text;
};
INWARD_API Printout converge(const Options& options, const Observer& observer, Equations equations);
// Its report is a list of the findings.
INWARD_API Printout check(const Options& options, const Observer& observer, Equations equations);

}  // namespace inward::python
