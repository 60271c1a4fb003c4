#include "python/library/entries.hpp"

#include "commands/converge/study_files.hpp"

namespace inward::python {

void solve(const Options& options, const Observer& observer, Equations equations, bool diagnose,
           SolveRecord& record) {
  inward::solve(options, observer, ArrayLibrary(equations).raw(), diagnose, record);
}

Array residual(const Options& options, const Observer& observer, Equations equations) {
  return inward::residual(options, observer, ArrayLibrary(equations).raw());
}

Printout converge(const Options& options, const Observer& observer, Equations equations) {
  const Study study = inward::converge(options, observer, ArrayLibrary(equations).raw());
  return {study.report, study_table(study)};
}

}  // namespace inward::python
