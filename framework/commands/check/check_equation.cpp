#include <fmt/format.h>

#include "commands/check/problem_probe.hpp"
#include "commands/check/properties.hpp"
#include "commands/check/repeatability.hpp"
#include "commands/check/scene_probe.hpp"
#include "commands/check/states.hpp"

namespace inward::checking {

namespace {

using MakeAgain = std::function<const Instance&()>;

void check_repeats(const Exam& exam, const Scene& scene, const Probe& probe, const MakeAgain& make_again) {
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
  check_repeatability(exam, scene, questions, probe.equation(), make_again);
}

void check_all(const Exam& exam, const Scene& scene, const Probe& probe, const MakeAgain& make_again) {
  exam.partners(fmt::format("{} and {}", probe.assembly().neighborhood().plugin().name(),
                            probe.assembly().stencil().plugin().name()));
  // First, since answers that change would show as some other fault.
  check_repeats(exam, scene, probe, make_again);
  check_monotonicity(exam, probe);
  check_continuity(exam, probe);
  check_consistency(exam, scene, probe);
  check_forms(exam, probe);
  if (scene.grid && probe.calls().relax != nullptr) check_tile_form(exam, probe);
  if (scene.grid && probe.calls().block_roots != nullptr) check_block_form(exam, probe);
  check_continuous_forms(exam, probe);
  check_traits(exam, probe);
}

void check_scene(const Exam& exam, const Scene& scene, const SceneProbe& probe) {
  std::optional<SceneProbe> second;
  check_all(exam, scene, probe, [&]() -> const Instance& { return second.emplace(exam, scene).equation(); });
}

}  // namespace

// An equation may run with the subdifferential test, without it, or both ways.
void check_equation(const Exam& exam, const Scene& scene) {
  std::optional<SceneProbe> probe;
  try {
    probe.emplace(exam, scene);
  } catch (const Error&) {
    if ((exam.plugin.raw.traits & INWARD_TEST_OPTIONAL) == 0 || !scene.quasiconcave) throw;
  }
  if (probe) check_scene(exam, scene, *probe);
  if (probe && !(probe->assembly().quasiconcave() && probe->assembly().has_trait(INWARD_TEST_OPTIONAL)))
    return;
  Scene untested = scene;
  untested.quasiconcave = false;
  Exam again = exam;
  if (probe) again.found = again.partners = [](const std::string& /*the same*/) {};
  try {
    check_scene(again, untested, SceneProbe(exam, untested));
    exam.found(probe ? "the same with --quasiconcave off" : "only with --quasiconcave off");
  } catch (const Error& refusal) {
    pass_on_interruption(refusal);
    if (!probe) throw;
    exam.skipped("--quasiconcave off", refusal.what());
  }
}

void check_equation_on_problem(const Exam& exam, Settings& settings) {
  const ProblemProbe probe(exam, settings);
  const Domain& domain = probe.assembly().problem().domain;
  const Scene like_it{.grid = domain.is_grid(),
                      .dimension = domain.dimension,
                      .extent = usual_extent(exam.plugin, domain.is_grid(), domain.dimension),
                      .side = domain.upper[0] - domain.lower[0],
                      .quasiconcave = probe.assembly().quasiconcave()};
  Journal quiet = exam.journal.quiet();
  std::optional<Assembly> second;
  check_all(exam, like_it, probe, [&]() -> const Instance& {
    return second.emplace(probe.assembly().problem(), probe.assembly(), quiet).equation();
  });
  // Last, since a counterexample says more than a solve that fails.
  if (!probe.failure().empty()) throw Counterexample("the solve fails\n" + probe.failure());
  check_convergence(exam, probe.assembly(), probe.options(), probe.solution());
}

}  // namespace inward::checking
