// Puts one plugin through the tests of its kind: on the user's problem, or on each small domain that it runs
// on.
#pragma once

#include "commands/check/exam.hpp"
#include "commands/check/finding.hpp"

namespace inward::checking {

struct Listener {
  Send begin;  // what is about to be tested
  std::function<void(Finding::Verdict, const std::string& text)> finding;
  // It follows the findings of a scene.
  std::function<void(const std::string& scene, const std::string& partners)> end_scene;
};

// Whether the options are those of a solve, and do more than choose partners, a cloud or a density.
bool poses_problem(const Settings& settings);

// It stops at the first failure. Throws an Error if the plugin can be made for no domain.
void examine(Catalog& catalog, const Plugin& plugin, const std::string& spec, Settings settings,
             const Listener& listener);

}  // namespace inward::checking
