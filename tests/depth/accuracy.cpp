// Both depths against exact values.
#include "commands/depth/directions.hpp"
#include "commands/depth/halfspace_sweep.hpp"
#include "formats/array_file.hpp"
#include "samples.hpp"

namespace {

Numbers exact_depths(const std::string& name) {
  return inward::read_array(example(name + ".exact-depth.txt")).values;
}

}  // namespace

TEST_CASE("the depths of real tables are near the exact ones, and the search never goes below them") {
  for (const auto& [name, target] : {std::pair("faithful", 0.001), {"trees", 0.005}, {"iris", 0.005}}) {
    const Numbers exact = exact_depths(name);
    const DepthRun run = depth_of(example(name + std::string(".csv")), {{"halfspace", "bound"}});
    CHECK(mean_difference(run.halfspace_depth, exact) <= target);
    CHECK(std::equal(exact.begin(), exact.end(), run.halfspace_depth.begin(),
                     [](double least, double found) { return found >= least - 1e-9; }));
    CHECK(run.told.warnings.empty());
    if (exact.size() == 272) CHECK(mean_difference(run.pde_depth, exact) <= 0.006);
  }
}

TEST_CASE("in one column both depths are exact, over any range") {
  const DepthRun run = depth_of(Array{{7}, {5, -1e300, 1e-300, 2e-300, 5, 1e300, 4}},
                                {{"query", Array{{3}, {4.5, 5, 2e300}}}});
  const Numbers exact{3. / 7, 1. / 7, 2. / 7, 3. / 7, 3. / 7, 1. / 7, 4. / 7};
  CHECK(run.halfspace_depth == exact);
  CHECK(run.pde_depth == exact);
  CHECK(run.rank == Numbers{2, 6, 5, 4, 2, 6, 1});
  CHECK(run.outlier == Numbers{0, 1, 0, 0, 0, 1, 0});
  CHECK(run.told.number("classes/0/median/0") == 4);
  CHECK(run.query.halfspace_depth == Numbers{3. / 7, 3. / 7, 0});
  CHECK(run.query.pde_depth == run.query.halfspace_depth);
  const DepthRun longer = depth_of(gaussian(350, 1));
  CHECK(longer.pde_depth == longer.halfspace_depth);
  CHECK(depth_of(Array{{4}, {1, 2, 4, 9}}).told.number("classes/0/median/0") == 3);
}

TEST_CASE("the PDE ranks a Gaussian sample as its law does") {
  for (const auto& [columns, target] : {std::pair(2, 0.995), {3, 0.995}, {10, 0.96}}) {
    const Array sample = gaussian(4000, columns);
    const DepthRun run = depth_of(sample);
    CHECK(rank_correlation(run.pde_depth, nearness(sample)) >= target);
    CHECK(sum_of(run.outlier) < 40);
    if (columns > 2) continue;
    Numbers law = nearness(sample);
    for (double& value : law) value = std::erfc(std::sqrt(-value / 2)) / 2;
    CHECK(mean_difference(run.pde_depth, law) < 0.5 / std::sqrt(4000));
  }
}

TEST_CASE("the binned sweep gives the counts of a plain one") {
  for (const Eigen::Index dimension : {1, 2, 9}) {
    // Heavy tails, ties along the first direction, and points with no weight.
    const Eigen::MatrixXd coordinates = inward::normal_matrix(150, dimension, 3).array().inverse().round();
    std::vector<std::uint32_t> weights(150);
    for (std::uint32_t i = 0; i < weights.size(); ++i) weights[i] = i % 4;
    Eigen::MatrixXd directions = (100 * inward::normal_matrix(dimension, 20, 4)).array().round();
    directions.col(0) = Eigen::VectorXd::Unit(dimension, 0);
    inward::HalfspaceSweep sweep(coordinates, weights);
    sweep.try_directions(directions);

    const Eigen::MatrixXd heights = coordinates * directions;
    std::vector<std::uint32_t> plain(150, UINT32_MAX), binned(150);
    for (Eigen::Index i = 0; i < 150; ++i) {
      binned[i] = sweep.least_weight(i);
      for (const auto& height : heights.colwise()) {
        std::uint32_t below = 0, above = 0;
        for (Eigen::Index j = 0; j < 150; ++j) {
          below += height[j] <= height[i] ? weights[j] : 0;
          above += height[j] >= height[i] ? weights[j] : 0;
        }
        plain[i] = std::min({plain[i], below, above});
      }
    }
    CHECK(binned == plain);
  }
}
