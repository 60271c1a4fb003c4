#include "python/library/entries.hpp"

#include "commands/check/check.hpp"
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

Printout check(const Options& options, const Observer& observer, Equations equations) {
  const ArrayLibrary own(equations);
  Journal journal(observer);
  Settings settings(options, check_options(), journal);
  Catalog catalog(settings.paths("plugin-path"), journal);
  if (own.raw() != nullptr) catalog.add(*own.raw());
  CheckResult result;
  run_command(settings, [&] { result = check_here(settings, catalog); });
  Json findings = Json::array();
  for (const Finding& finding : result.findings) {
    const char* verdict = finding.verdict == Finding::Verdict::held     ? "held"
                          : finding.verdict == Finding::Verdict::failed ? "failed"
                                                                        : "not tested";
    findings.push_back(
        {{"plugin", finding.plugin}, {"scene", finding.scene}, {"verdict", verdict}, {"text", finding.text}});
  }
  return {to_text(findings), result.text};
}

}  // namespace inward::python
