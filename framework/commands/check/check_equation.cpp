#include <fmt/format.h>

#include "commands/check/properties.hpp"
#include "commands/check/repeatability.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

void check_repeats(const Exam& exam, const Scene& scene, const Probe& probe) {
  Random random;
  std::vector<State> states;
  std::vector<std::vector<int>> batches;
  for (int index = 0; index < 32; ++index) {
    states.push_back(draw_state(probe, random, 4 * index).state);
    batches.push_back(draw_batch(probe, random, states.back()));
  }
  const std::size_t forms = probe.calls().roots != nullptr ? 2 : 1;
  const Questions questions{states.size() * forms,
                            [&](const Instance& equation, std::size_t i) {
                              return i % forms == 0
                                         ? probe.residuals(equation, states[i / forms], batches[i / forms])
                                         : probe.roots(equation, states[i / forms], batches[i / forms]);
                            },
                            [&](std::size_t i) {
                              return fmt::format("{} at x = {}", i % forms == 0 ? "F_h" : "its root",
                                                 spell(states[i / forms].position));
                            }};
  std::optional<Probe> second;
  check_repeatability(exam, questions, probe.equation(),
                      [&]() -> const Instance& { return second.emplace(exam, scene).equation(); });
}

void check_all(const Exam& exam, const Scene& scene, const Probe& probe) {
  exam.partners(fmt::format("{} and {}", probe.assembly().neighborhood().plugin().name(),
                            probe.assembly().stencil().plugin().name()));
  // First, since answers that change would show as some other fault.
  check_repeats(exam, scene, probe);
  check_monotonicity(exam, probe);
  check_continuity(exam, probe);
  if (probe.calls().continuous != nullptr) check_consistency(exam, scene);
  check_forms(exam, probe);
  if (scene.grid && probe.calls().relax != nullptr) check_tile_form(exam, probe);
  check_traits(exam, probe);
  if (probe.calls().continuous == nullptr) exam.found("F3 not tested: no `continuous`");
}

}  // namespace

// An equation may run with the subdifferential test, without it, or both ways.
void check_equation(const Exam& exam, const Scene& scene) {
  Scene untested = scene;
  untested.quasiconcave = false;
  std::optional<Probe> probe;
  try {
    probe.emplace(exam, scene);
  } catch (const Error&) {
    if ((exam.plugin.raw.traits & INWARD_TEST_OPTIONAL) == 0) throw;
  }
  if (probe) check_all(exam, scene, *probe);
  if (probe && !probe->assembly().has_trait(INWARD_TEST_OPTIONAL)) return;
  const Send found = [&](const std::string& /*finding*/) {};
  check_all({exam.catalog, exam.plugin, exam.spec, exam.options, exam.begin, exam.partners,
             probe ? found : exam.found},
            untested, Probe(exam, untested));
  exam.found(probe ? "the same with --quasiconcave off" : "only with --quasiconcave off");
}

}  // namespace inward::checking
