// An equation on a scene, with states that are made up: round, smooth, rough, tied and extreme.
#pragma once

#include <deque>

#include "commands/check/probe.hpp"
#include "commands/check/trial.hpp"

namespace inward::checking {

class SceneProbe final : public Probe {
 public:
  // Makes the equation with its partners. Throws an Error if they refuse the scene.
  SceneProbe(const Exam& exam, const Scene& scene);

  const Assembly& assembly() const override { return assembly_; }
  State blank(Random& random, bool vary) const override;
  // The first draws have round numbers, which make a counterexample easy to follow.
  Draw draw(Random& random, int index) const override;
  int draws(int usual) const override { return thorough_ ? 4 * usual : usual; }

 private:
  std::vector<double> masses(const State& state, std::span<const std::int32_t> directions) const override;

  Trial trial_;
  Assembly assembly_;
  bool thorough_;
  std::deque<Star> stars_;  // of some inner nodes, or one for all
};

}  // namespace inward::checking
