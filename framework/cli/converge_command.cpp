#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/converge/study_files.hpp"

namespace inward {

namespace {

Status run(const Options& options, const Observer& observer) {
  const Study study = converge(options, observer);
  print_summary(study_table(study));
  for (const SchemeTrials& scheme : study.schemes) {
    for (const Trial& trial : scheme.trials) {
      if (trial.converged) continue;
      throw Error(fmt::format("{} did not converge at {}; raise --max-sweeps or --tolerance", scheme.label,
                              trial.nodes),
                  Status::not_converged);
    }
  }
  return Status::done;
}

}  // namespace

Command converge_command() {
  return {"converge",
          "measure error, order and time over several sizes, and compare schemes",
          "--sizes N,N,... --equation SPEC [OPTIONS]",
          R"help(The problem is given as for 'inward solve'. Each combination of repeated flags is one scheme.

Examples:
  The order of a scheme, against an exact solution:
    inward converge --sizes 32,64,128,256 --equation eikonal --box -1:1 --domain "1 - x^2 - y^2" \
        --exact "1 - sqrt(x^2 + y^2)" --out order.png
  Two schemes side by side, against the first one's finest result:
    inward converge --sizes 32,64,128 --equation curvature --equation curvature-classic --box -1:1 \
        --domain "1 - x^2 - 4*y^2" --out compare.svg --out compare.csv
  The two orders of a flow in time, by their distance from the exact front:
    inward converge --sizes 64,128,256 --equation curvature --times 0.1 --order 1 --order 2 --box -1:1 \
        --domain "0.64 - x^2 - y^2" --exact "0.44 - x^2 - y^2"
  Random clouds in a ball:
    inward converge --sizes 2000,8000,32000 --equation eikonal --points random --dimension 3 --box -1:1 \
        --domain "0.8 - x^2 - y^2 - z^2" --boundary-values "1 - sqrt(x^2 + y^2 + z^2)" \
        --exact "1 - sqrt(x^2 + y^2 + z^2)"
)help",
          converge_options(),
          {},
          run};
}

}  // namespace inward
