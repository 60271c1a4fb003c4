#include <fmt/format.h>

#include "commands/check/neighbours.hpp"
#include "commands/check/repeatability.hpp"
#include "commands/check/trial.hpp"

namespace inward::checking {

namespace {

// A table that the SPEC does not give is taken to be an edge list, and gets one that joins each row to the
// next.
Options stand_in_tables(const Exam& exam, const Scene& scene) {
  Options options;
  if (scene.grid) return options;
  const std::size_t rows = cloud_of(exam, scene).shape[0];
  Array edges{{rows, 2}, {}};
  for (std::size_t row = 0; row < rows; ++row) {
    edges.values.push_back(static_cast<double>(row));
    edges.values.push_back(static_cast<double>((row + 1) % rows));
  }
  for (const inward_parameter& parameter : exam.plugin.parameters) {
    if (parameter.type != INWARD_TABLE ||
        exam.spec.find(parameter.name + std::string("=")) != std::string::npos)
      continue;
    options.set(parameter.name, edges);
    exam.partners(fmt::format("a ring of edges for '{}'", parameter.name));
  }
  return options;
}

}  // namespace

void check_neighborhood(const Exam& exam, const Scene& scene) {
  Trial trial(exam, scene, stand_in_tables(exam, scene));
  const Domain& domain = trial.domain();
  trial.setup().needs = trial.setup().provides = INWARD_BEHIND;
  const auto neighborhood = trial.make(INWARD_NEIGHBORHOOD, exam.spec);

  exam.begin("its lists of neighbours");
  const std::uint32_t nodes = scene.grid ? 1 : domain.count;
  double total = 0;
  for (std::uint32_t node = 0; node < nodes; ++node)
    total += neighbours_of(*neighborhood, domain, node).count();
  if (total == 0) throw Counterexample("no point has a neighbour\nevery list is empty");
  exam.found(fmt::format("valid lists ({:.4g} neighbours a node)", total / nodes));

  const std::vector<std::uint32_t> asked = trial.inner_nodes(scene.grid ? 1 : 64);
  const Questions questions{asked.size(),
                            [&](const Instance& instance, std::size_t i) {
                              const Neighbours near = neighbours_of(instance, domain, asked[i]);
                              return scene.grid ? Point(near.steps.begin(), near.steps.end())
                                                : Point(near.rows.begin(), near.rows.end());
                            },
                            [&](std::size_t i) {
                              return scene.grid ? "the steps"
                                                : fmt::format("the neighbours of point {}", asked[i]);
                            }};
  std::unique_ptr<Instance> second;
  check_repeatability(exam, scene, questions, *neighborhood, [&]() -> const Instance& {
    return *(second = trial.make(INWARD_NEIGHBORHOOD, exam.spec));
  });
}

}  // namespace inward::checking
