// A scene as a problem, for which plugins can be made.
#pragma once

#include "commands/check/exam.hpp"
#include "plugin/instance.hpp"
#include "problem/measure.hpp"

namespace inward::checking {

class Trial {
 public:
  // `options` are those of `inward solve`, other than the ones that give the nodes.
  Trial(const Exam& exam, const Scene& scene, Options options = {});
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;

  Settings& settings() { return *settings_; }
  const Problem& problem() const { return problem_; }
  const Domain& domain() const { return problem_.domain; }
  // Up to `count` nodes, spread over the middle of the domain.
  std::vector<std::uint32_t> inner_nodes(std::size_t count) const;

  // Gives the plugins that are made from now on the density, as a raster or as a sample.
  void attach_measure();
  inward_setup& setup() { return setup_; }
  std::unique_ptr<Instance> make(std::uint32_t kind, const std::string& spec);

 private:
  Catalog& catalog_;
  Journal journal_;
  std::optional<Settings> settings_;
  Problem problem_;
  Measure measure_;
  inward_nodes domain_nodes_ = {}, measure_nodes_ = {};
  inward_setup setup_ = {};
};

// The options that choose the exam's equation and its partners.
Options equation_options(const Exam& exam);

// The points of a scene that is a cloud: the user's, or evenly spread ones with a little noise.
Array cloud_of(const Exam& exam, const Scene& scene);

}  // namespace inward::checking
