#include "commands/check/examine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/check/exam.hpp"
#include "problem/domain.hpp"

namespace inward::checking {

namespace {

constexpr std::size_t line_width = 110;

// An integral needs enough nodes to resolve a density.
int extent_for(const Plugin& plugin, bool grid, int dimension) {
  if (plugin.raw.kind == INWARD_INTEGRAL) return dimension == 1 ? 256 : dimension == 2 ? 48 : grid ? 20 : 16;
  return dimension <= 2 ? 20 : grid ? 16 : 9;
}

std::vector<Scene> scenes_for(const Plugin& plugin, const Options& options) {
  std::vector<Scene> scenes;
  const auto add = [&](bool grid, int dimension, bool uneven = false) {
    if (!plugin.suits(grid, dimension)) return;
    scenes.push_back({grid, dimension, extent_for(plugin, grid, dimension), 1, uneven});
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
  }
  if (scenes.empty()) throw Error(fmt::format("{} runs only on {}", plugin.title(), plugin.range()));
  return scenes;
}

std::string wrapped(const std::vector<std::string>& items) {
  std::string text = "   ";
  std::size_t line_start = 0;
  for (const std::string& item : items) {
    if (&item != items.data()) text += ';';
    if (text.size() - line_start + item.size() + 2 > line_width) {
      line_start = text.size() + 1;
      text += "\n   ";
    }
    text += ' ';
    text += item;
  }
  return text;
}

std::string indented(std::string_view text) {
  std::string result = "    ";
  for (const char letter : text) {
    result += letter;
    if (letter == '\n') result += "      ";
  }
  return result;
}

}  // namespace

bool examine(Catalog& catalog, const Plugin& plugin, const std::string& spec, const Options& options,
             const Send& begin, const Send& print) {
  constexpr void (*checks[])(const Exam&, const Scene&) = {check_neighborhood, check_stencil, check_integral,
                                                           check_equation};
  const std::vector<Scene> scenes = scenes_for(plugin, options);
  std::vector<std::pair<std::string, std::string>> refusals;
  for (const Scene& scene : scenes) {
    std::string partners;
    std::vector<std::string> findings;
    const Exam exam{catalog,
                    plugin,
                    spec,
                    options,
                    [&](const std::string& step) { begin(fmt::format("{}, on a {}", step, scene.name())); },
                    [&](const std::string& names) { partners = ", with " + names; },
                    [&](const std::string& finding) {
                      if (std::count(findings.begin(), findings.end(), finding) == 0)
                        findings.push_back(finding);
                    }};
    try {
      exam.begin("its constructor");
      checks[plugin.raw.kind - INWARD_NEIGHBORHOOD](exam, scene);
      print(fmt::format("  {}{}\n{}", scene.name(), partners, wrapped(findings)));
    } catch (const Counterexample& fault) {
      print(fmt::format("  {}{}\n{}", scene.name(), partners,
                        indented(fmt::format("FAILED: {}", fault.what()))));
      return false;
    } catch (const Error& refusal) {
      refusals.emplace_back(scene.name(), refusal.what());
    }
  }
  if (refusals.size() == scenes.size()) throw Error(refusals.front().second);
  for (const auto& [scene, cause] : refusals) print(fmt::format("  {}\n    not tested: {}", scene, cause));
  return true;
}

}  // namespace inward::checking
