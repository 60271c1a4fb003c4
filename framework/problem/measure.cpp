#include "problem/measure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <functional>
#include <numeric>

#include "problem/point_tree.hpp"
#include "runtime/comm.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

using Density = std::function<double(const double*)>;

double product(const std::vector<double>& factors) {
  return std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies<>());
}

// The mean over a cell, by a rank-1 lattice rule. Unlike a product rule it puts every sample at its own
// offset along each axis, so it places an edge that runs along an axis as finely as any other.
double cell_mean(const Domain& grid, std::size_t cell, const Density& density) {
  constexpr int samples = 89, generators[max_grid_dimension] = {1, 55, 23};
  double centre[max_grid_dimension], at[max_grid_dimension], sum = 0;
  grid.position(cell, centre);
  for (int sample = -samples / 2; sample <= samples / 2; ++sample) {
    for (int axis = 0; axis < grid.dimension; ++axis) {
      const double turns = static_cast<double>(sample * generators[axis]) / samples;
      at[axis] = centre[axis] + (turns - std::round(turns)) * grid.spacing[axis];
    }
    sum += density(at);
  }
  return sum / samples;
}

// The density at each centre, and its mean in the cells beside a jump.
std::vector<double> cell_means(const Domain& grid, const Density& density) {
  std::vector<double> centres(grid.count), means(grid.count);
  parallel_ranges(grid.count, 1024, [&](std::size_t first, std::size_t last) {
    double at[max_grid_dimension];
    for (std::size_t cell = first; cell < last; ++cell) {
      grid.position(cell, at);
      centres[cell] = density(at);
    }
  });
  const double jump = 0.02 * comm().max(*std::max_element(centres.begin(), centres.end()));
  parallel_ranges(grid.count, 256, [&](std::size_t first, std::size_t last) {
    for (std::size_t cell = first; cell < last; ++cell) {
      bool rough = false;
      std::size_t stride = 1, rest = cell;
      for (int axis = grid.dimension; axis-- > 0; rest /= grid.shape[axis], stride *= grid.shape[axis]) {
        const std::size_t at = rest % grid.shape[axis];
        const double before = centres[at > 0 ? cell - stride : cell];
        const double after = centres[at + 1 < grid.shape[axis] ? cell + stride : cell];
        rough = rough || std::abs(before - 2 * centres[cell] + after) > jump;
      }
      means[cell] = rough ? cell_mean(grid, cell, density) : centres[cell];
    }
  });
  return means;
}

Measure on_raster(const Domain& grid, std::vector<double> densities, bool is_domain) {
  const double volume = product(grid.spacing);
  for (double& value : densities) value *= volume;
  return {is_domain ? std::nullopt : std::optional(grid), std::move(densities), true};
}

// About 16 cells for each point: the raster's error then stays below that of the cloud.
Domain raster_for(const Domain& cloud) {
  const double cells = std::clamp(16.0 * static_cast<double>(cloud.count), 4096.0, 4194304.0);
  const auto extent = static_cast<std::uint64_t>(std::pow(cells, 1.0 / cloud.dimension));
  return make_grid(std::vector<std::uint64_t>(cloud.dimension, extent), cloud.lower, cloud.upper);
}

// Beyond three dimensions a raster is too large, and Sobol points over the box take its place.
Measure on_sobol_points(const Domain& cloud, const Field& density) {
  constexpr std::size_t count = 1 << 16;
  const auto dimension = static_cast<std::size_t>(cloud.dimension);
  if (dimension > 20) throw Error("--density as a formula works up to 20 dimensions; use --weights there");
  auto points = std::make_shared<Array>(Array{{count, dimension}, {}});
  boost::random::sobol sobol(dimension);
  std::vector<double> sides(dimension);
  for (std::size_t axis = 0; axis < dimension; ++axis) sides[axis] = cloud.upper[axis] - cloud.lower[axis];
  for (std::size_t i = 0; i < count * dimension; ++i) {
    points->values.push_back(cloud.lower[i % dimension] +
                             std::ldexp(static_cast<double>(sobol()), -64) * sides[i % dimension]);
  }
  Measure measure{make_cloud(points), {}, false};
  measure.masses = density.sample(*measure.nodes);
  for (double& mass : measure.masses) mass *= product(sides) / count;
  return measure;
}

// A density at each point of a cloud, spread over the cells that are nearest to that point. A cell that is
// farther from that point than the point's sixth neighbour is outside the cloud, and stays empty.
std::vector<double> spread_over_cells(const Domain& cloud, const std::vector<double>& values,
                                      const Domain& raster) {
  const PointTree tree(cloud.points->values, cloud.dimension);
  std::vector<double> reach(cloud.count), cells(raster.count);
  parallel_ranges(cloud.count, 64, [&](std::size_t first, std::size_t last) {
    for (std::size_t row = first; row < last; ++row)
      reach[row] = tree.nearest(cloud.point(row), 7).back().squared;
  });
  parallel_ranges(raster.count, 128, [&](std::size_t first, std::size_t last) {
    for (std::size_t cell = first; cell < last; ++cell) {
      double at[max_grid_dimension];
      raster.position(cell, at);
      const auto [squared, row] = tree.nearest(at, 1).front();
      cells[cell] = squared <= reach[row] ? values[row] : 0;
    }
  });
  return cells;
}

Measure grid_measure(const Problem& problem, Journal& journal) {
  const Domain& grid = problem.domain;
  if (problem.weights) throw Error("--weights is for clouds; on a grid give --density");
  if (!problem.density) {
    return on_raster(
        grid, cell_means(grid, [&](const double* at) { return problem.level.at(at) > 0 ? 1.0 : 0.0; }), true);
  }
  const Field& density = *problem.density;
  if (density.is_constant() && problem.unknown_count < grid.whole_count()) {
    journal.warn(
        "--density is used as given, outside the domain too; leave it out for a density of 1 on the domain "
        "alone");
  }
  return on_raster(grid,
                   density.is_array() ? density.sample(grid)
                                      : cell_means(grid, [&](const double* at) { return density.at(at); }),
                   true);
}

Measure cloud_measure(const Problem& problem) {
  const Domain& cloud = problem.domain;
  if (problem.weights && problem.density) throw Error("give --density or --weights, not both");
  if (problem.weights) return {std::nullopt, problem.weights->sample(cloud)};
  if (!problem.density)
    return {std::nullopt, std::vector<double>(cloud.count, 1.0 / static_cast<double>(cloud.count))};

  for (int axis = 0; axis < cloud.dimension; ++axis) {
    if (cloud.lower[axis] == cloud.upper[axis])
      throw Error("--density needs a box with a volume, and the points are flat; give --box");
  }
  const Field& density = *problem.density;
  if (density.is_raster()) return on_raster(density.grid(), density.values(), false);
  if (cloud.dimension > max_grid_dimension) {
    if (density.is_array()) {
      throw Error(
          "beyond three dimensions a density at each point does not say how much mass the point has; give "
          "--weights");
    }
    return on_sobol_points(cloud, density);
  }
  const Domain raster = raster_for(cloud);
  return on_raster(raster,
                   density.is_array() ? spread_over_cells(cloud, density.values(), raster)
                                      : cell_means(raster, [&](const double* at) { return density.at(at); }),
                   false);
}

// An integral builds its tables from all the masses, so every process needs them. On a large grid they are
// summed over cubes of cells, which bounds their memory.
Measure gathered(const Domain& grid, const std::vector<double>& masses, Journal& journal) {
  constexpr std::size_t most_cells = 1 << 24;
  const CellBox whole = grid.partition->whole(), window = grid.window();
  CellBox cubes = whole;
  std::int64_t side = 1;
  while (cubes.count() > most_cells) {
    ++side;
    for (int axis = 0; axis < 3; ++axis) cubes.high[axis] = (whole.high[axis] + side - 1) / side;
  }
  Measure measure{std::nullopt, std::vector<double>(cubes.count()), true};
  grid.block().for_each([&](const CellBox::Cell& at) {
    measure.masses[cubes.index({at[0] / side, at[1] / side, at[2] / side})] += masses[window.index(at)];
  });
  comm().add(measure.masses);
  if (side == 1) return measure;
  journal.warn(fmt::format("with --mpi, so large a density is summed over {} cells along each axis", side));
  std::vector<double> upper = grid.lower;
  for (int axis = 0; axis < grid.dimension; ++axis)
    upper[axis] += static_cast<double>(cubes.high[axis] * side) * grid.spacing[axis];
  measure.nodes = make_grid({cubes.high.begin(), cubes.high.begin() + grid.dimension}, grid.lower, upper);
  return measure;
}

}  // namespace

Measure make_measure(const Problem& problem, Journal& journal) {
  Measure measure = problem.domain.is_grid() ? grid_measure(problem, journal) : cloud_measure(problem);
  const char* flag = problem.weights ? "--weights" : "--density";
  const std::vector<double>& masses = measure.masses;
  const auto bad = std::find_if(masses.begin(), masses.end(),
                                [](double mass) { return !(mass >= 0 && is_reached(mass)); });
  if (bad != masses.end()) {
    const Domain& nodes = measure.nodes ? *measure.nodes : problem.domain;
    throw Error(fmt::format("{} is {} near {}; it must be finite and at least 0 on the whole box", flag,
                            std::isnan(*bad) ? "NaN"
                            : *bad < 0       ? "negative"
                                             : "infinite",
                            nodes.describe(bad - masses.begin())));
  }
  if (comm().max(*std::max_element(masses.begin(), masses.end())) == 0)
    throw Error(fmt::format("{} is 0 everywhere", flag));
  if (problem.domain.partition) return gathered(problem.domain, masses, journal);
  return measure;
}

}  // namespace inward
