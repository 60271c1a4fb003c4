// The steps that the neighborhoods give on a grid, against counts of lattice points.
#include <doctest/doctest.h>

#include <set>

#include "plugin/instance.hpp"

namespace {

using namespace inward;

using Steps = std::set<std::vector<int>>;

Steps steps(const std::string& spec, const std::vector<double>& spacing) {
  Journal journal;
  Settings settings({}, {}, journal);
  Catalog catalog({INWARD_PLUGINS}, journal);
  std::vector<double> upper = spacing;
  for (double& side : upper) side *= 16;
  const Domain grid =
      make_grid(std::vector<std::uint64_t>(spacing.size(), 16), std::vector<double>(spacing.size()), upper);
  const inward_nodes nodes = grid.raw();
  const Instance instance(choose(catalog, INWARD_NEIGHBORHOOD, spec, settings), {.domain = &nodes}, journal);
  struct Sink {
    int dimension;
    Steps steps;
  } sink{grid.dimension};
  const auto keep = [](void* to, const std::int32_t* step, std::int32_t count) {
    auto& [dimension, kept] = *static_cast<Sink*>(to);
    for (; count-- > 0; step += dimension) kept.emplace(step, step + dimension);
  };
  Failure failure;
  if (instance.plugin().neighborhood.steps(instance.self(), grid.dimension, keep, &sink, &failure) != 0) {
    throw Error(failure.text());
  }
  return sink.steps;
}

}  // namespace

TEST_CASE("a window has every step but 0") {
  CHECK(steps("window:width=7", {1, 3}).size() == 48);
  CHECK(steps("window:width=3", {1, 1, 1}).size() == 26);
}

TEST_CASE("radius on a grid has the counts of Gauss's circle problem") {
  CHECK(steps("radius:outer=0.5", {0.1, 0.1}).size() == 81 - 1);
  CHECK(steps("radius:inner=0.5,outer=0.5", {0.1, 0.1}).size() == 12);
  CHECK(steps("radius:outer=2", {1, 1, 1}).size() == 33 - 1);
  CHECK(steps("radius:outer=2", {1, 2}) == Steps{{-2, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, 0}, {2, 0}});
  CHECK_THROWS_WITH_AS(steps("radius:outer=0.5", {1, 1}), doctest::Contains("try outer="), Error);
}

TEST_CASE("knn on a grid takes all the steps that tie with the k-th") {
  CHECK(steps("knn:k=4", {1, 1}).size() == 4);
  CHECK(steps("knn:k=5", {1, 1}) == steps("window:width=3", {1, 1}));
  CHECK(steps("knn:k=7", {1, 1, 1}).size() == 18);
  CHECK(steps("knn:k=3", {1, 2}) == steps("radius:outer=2", {1, 2}));
}
