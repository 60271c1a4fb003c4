#include "mesh/boundary_detection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "mesh/boundary_statistic.hpp"
#include "plugin/neighbour_lists.hpp"
#include "runtime/memory.hpp"

namespace inward {
namespace {

// With 30, chance gaps within a uniform square or cube pass for its boundary; with 60 they do not. Where the
// density fades, the test sees about as many points as it has neighbours. Calder, Park and Slepcev take 200.
long long usual_neighbours(const Domain& cloud, double share) {
  return std::llround(std::clamp(share * static_cast<double>(cloud.count), 60.0, 200.0));
}

std::vector<double> statistic_of(const Domain& cloud, long long k, Catalog& catalog, Settings& settings) {
  require_memory(16.0 * static_cast<double>(cloud.count) * static_cast<double>(k),
                 fmt::format("boundary detection with {} neighbours", k));
  const Choice knn = choose(catalog, INWARD_NEIGHBORHOOD, fmt::format("knn:k={}", k), settings);
  settings.journal().progress("boundary", 0);
  const auto neighbours = neighbour_lists(knn, cloud, settings.journal());
  settings.journal().progress("boundary", 0.5);
  return boundary_statistic(cloud.points->values, cloud.dimension, neighbours);
}

}  // namespace

void detect_boundary(Problem& problem, Catalog& catalog, Settings& settings) {
  if (!settings.has("detect-boundary")) {
    if (settings.has("detect-neighbours")) throw Error("--detect-neighbours needs --detect-boundary SHARE");
    return;
  }
  const Domain& cloud = problem.domain;
  if (cloud.is_grid()) throw Error("--detect-boundary is for clouds; a grid's boundary comes from --domain");
  const double share = settings.number("detect-boundary", 0, 0, 1);
  if (share == 0 || share == 1) {
    throw Error("--detect-boundary is the share of the points on the boundary, above 0 and below 1; try 0.1");
  }
  if (cloud.count < 3) throw Error("--detect-boundary needs at least 3 points");
  const long long k = settings.integer("detect-neighbours", usual_neighbours(cloud, share), 2, 1'000'000);
  const std::vector<double> statistic =
      statistic_of(cloud, std::min(k, static_cast<long long>(cloud.count) - 1), catalog, settings);

  std::vector<double> sorted = statistic;
  const auto last =
      sorted.begin() + std::max(0LL, std::llround(share * static_cast<double>(cloud.count)) - 1);
  std::nth_element(sorted.begin(), last, sorted.end());
  // Points that only rounding tells apart, as along the side of a lattice, are treated alike.
  const double threshold = *last + 1e-9;
  Array level{{cloud.count}, problem.level.sample(cloud)};
  for (std::size_t node = 0; node < cloud.count; ++node) {
    if (statistic[node] <= threshold) level.values[node] = 0;
  }
  if (std::none_of(level.values.begin(), level.values.end(), [](double value) { return value > 0; })) {
    throw Error(
        fmt::format("with --detect-boundary {}, every point is on the boundary; lower the share, or raise "
                    "--detect-neighbours",
                    share));
  }
  problem.level = Field(std::make_shared<const Array>(std::move(level)), nullptr);
  classify(problem);
  settings.journal().lap("boundary");
}

}  // namespace inward
