#include "commands/check/examine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "commands/check/report.hpp"
#include "options/words.hpp"
#include "problem/problem.hpp"
#include "problem/read_points.hpp"

namespace inward::checking {

namespace {

using Verdict = Finding::Verdict;

std::vector<Scene> scenes_for(const Plugin& plugin, const Options& options) {
  std::vector<Scene> scenes;
  const auto add = [&](bool grid, int dimension, bool uneven = false) {
    if (!plugin.suits(grid, dimension)) return;
    scenes.push_back({grid, dimension, usual_extent(plugin, grid, dimension), 1, uneven});
  };
  if (options.arrays().contains("points")) {
    add(false, make_cloud(options.arrays().at("points")).dimension);
  } else {
    add(true, 2);
    // A density that the user gave is for the unit box.
    if (!options.texts().contains("density")) add(true, 2, true);
    add(true, 3);
    add(false, 2);
    add(false, 3);
    if (scenes.empty()) add((plugin.raw.domains & INWARD_CLOUDS) == 0, std::max(1, plugin.raw.min_dimension));
    if (scenes.size() == 1 && plugin.raw.kind == INWARD_EQUATION) scenes.push_back(scenes[0]);
    for (std::size_t i = 1; i < scenes.size(); ++i) scenes[i].wide = plugin.raw.kind == INWARD_EQUATION;
  }
  if (scenes.empty()) throw Error(fmt::format("{} runs only on {}", plugin.title(), plugin.range()));
  return scenes;
}

// What the built-in scenes take from the user's options.
Options scene_options(Settings& settings, bool on_problem) {
  Options options;
  for (const char* key : {"neighborhood", "stencil", "integral", "quasiconcave"}) {
    if (settings.has(key)) options.set(key, settings.text(key));
  }
  if (on_problem) return options;
  if (settings.has("density")) options.set("density", settings.text("density"));
  if (settings.has("points")) options.set("points", *read_points(settings));
  return options;
}

// A problem with no nodes gets a grid of the least dimension from 2 that its box and the equation allow.
void supply_nodes(Settings& settings, const Plugin& equation) {
  const auto has_shape = [&](const std::string& key) {
    return settings.array(key) != nullptr ||
           (settings.has(key) && is_file_name(settings.text(key), settings.resolve(key, settings.text(key))));
  };
  if (settings.has("grid") || settings.has("points") || std::ranges::any_of(field_keys, has_shape)) return;
  const auto axes = static_cast<int>(split(settings.text("box"), ',').size());
  const int dimension = axes > 1 ? axes : std::max(2, equation.raw.min_dimension);
  settings.replace("grid", fmt::to_string(fmt::join(std::vector(dimension, dimension > 2 ? 20 : 48), "x")));
}

class Examiner {
 public:
  Examiner(Catalog& catalog, const Plugin& plugin, const std::string& spec, const Options& options,
           Journal& journal, const Listener& listener)
      : listener_(listener),
        exam_{catalog,
              plugin,
              spec,
              options,
              journal,
              [this](const std::string& step) { listener_.begin(fmt::format("{}, on {}", step, place_)); },
              [this](const std::string& names) { partners_ = names; },
              [this](const std::string& text) { findings_.emplace_back(Verdict::held, text); },
              [this](const std::string& text) { findings_.emplace_back(Verdict::not_tested, text); }} {}

  const Exam& exam() const { return exam_; }

  // Returns whether nothing failed. If `test` throws an Error, so does this, and reports nothing.
  bool run(const std::string& scene, const std::string& place, const std::function<void()>& test) {
    place_ = place;
    partners_.clear();
    findings_.clear();
    try {
      exam_.begin("its constructor");
      test();
    } catch (const Counterexample& fault) {
      findings_ = {{Verdict::failed, fault.what()}};
    }
    for (const auto& [verdict, text] : findings_) listener_.finding(verdict, text);
    listener_.end_scene(scene, partners_);
    return findings_.empty() || findings_[0].first != Verdict::failed;
  }

  bool run(Scene scene) {
    constexpr void (*checks[])(const Exam&, const Scene&) = {check_neighborhood, check_stencil,
                                                             check_integral, check_equation};
    const auto attempt = [&] {
      return run(scene.name(), "a " + scene.name(),
                 [&] { checks[exam_.plugin.raw.kind - INWARD_NEIGHBORHOOD](exam_, scene); });
    };
    try {
      return attempt();
    } catch (const Error& refusal) {
      pass_on_interruption(refusal);
      // A field of the SPEC may be out of its range beyond the unit box.
      if (!std::exchange(scene.wide, false)) throw;
    }
    return attempt();
  }

 private:
  const Listener& listener_;
  std::string place_, partners_;
  std::vector<std::pair<Verdict, std::string>> findings_;
  Exam exam_;
};

void examine_on_scenes(Examiner& examiner, const Listener& listener) {
  const Exam& exam = examiner.exam();
  std::vector<Scene> tested;
  std::vector<std::pair<std::string, std::string>> refusals;
  for (Scene scene : scenes_for(exam.plugin, exam.options)) {
    scene.quasiconcave = exam.option("quasiconcave") != "off";
    scene.thorough = tested.size() < 2;
    try {
      if (!examiner.run(scene)) return;
      tested.push_back(scene);
    } catch (const Error& refusal) {
      pass_on_interruption(refusal);
      scene.wide = false;
      refusals.emplace_back(scene.name(), refusal.what());
    }
  }
  if (tested.empty()) throw Error(refusals.front().second);
  for (const auto& [scene, cause] : refusals) {
    listener.finding(Verdict::not_tested, std::string(refused_scene) + cause);
    listener.end_scene(scene, "");
  }
  if (exam.plugin.raw.kind == INWARD_EQUATION)
    examiner.run("small solves", "small solves", [&] { check_solves(exam, tested); });
}

}  // namespace

bool poses_problem(const Settings& settings) {
  const auto has = [&](const char* key) { return settings.has(key); };
  const auto always = {"grid",  "box",   "spacing", "domain",         "rhs", "boundary-values", "weights",
                       "edges", "exact", "initial", "detect-boundary"};
  return std::ranges::any_of(always, has) || !settings.extra_arrays().empty() ||
         (has("equation") && (has("points") || has("density")));
}

void examine(Catalog& catalog, const Plugin& plugin, const std::string& spec, Settings settings,
             const Listener& listener) {
  const bool on_problem = plugin.raw.kind == INWARD_EQUATION && poses_problem(settings);
  settings.choice("quasiconcave", {"on", "off"});
  const Options options = scene_options(settings, on_problem);
  Examiner examiner(catalog, plugin, spec, options, settings.journal(), listener);
  if (!on_problem) return examine_on_scenes(examiner, listener);
  settings.replace("equation", spec);
  supply_nodes(settings, plugin);
  examiner.run("this problem", "this problem", [&] { check_equation_on_problem(examiner.exam(), settings); });
}

}  // namespace inward::checking
