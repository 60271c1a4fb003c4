#include "commands/converge/refinement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

std::vector<std::size_t> read_sizes(const Settings& settings) {
  if (!settings.has("sizes"))
    throw Error("give --sizes, as in 32,64,128 for a grid or 1000,4000,16000 for a cloud");
  std::vector<std::size_t> sizes;
  for (const std::string& piece : split(settings.text("sizes"), ',')) {
    const std::optional<double> size = parse_number(piece);
    if (!size || !(*size >= 2 && *size < 1e15) || *size != std::floor(*size)) {
      throw Error(
          fmt::format("--sizes must be whole numbers from 2, as in 32,64,128, not {}; --grid gives the "
                      "proportions of the axes",
                      excerpt(piece)));
    }
    sizes.push_back(static_cast<std::size_t>(*size));
  }
  std::sort(sizes.begin(), sizes.end());
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  if (sizes.size() < 2 && !settings.has("exact"))
    throw Error("without --exact, --sizes needs at least two sizes");
  return sizes;
}

std::size_t read_dimension(const Settings& settings) {
  const std::size_t sides = split(settings.text("box"), ',').size();
  return settings.integer("dimension", sides > 1 ? static_cast<long long>(sides) : 2, 1, 1000);
}

Array random_points(const Settings& settings, std::size_t count) {
  const std::size_t dimension = read_dimension(settings);
  require_memory(8.0 * static_cast<double>(count) * static_cast<double>(dimension),
                 fmt::format("a cloud of {} points", count));
  std::vector<double> lower(dimension, 0), upper(dimension, 1);
  if (settings.has("box")) read_box(settings, lower, upper);
  std::mt19937_64 random(settings.integer("seed", 0, 0, UINT32_MAX));
  Array points{{count, dimension}, std::vector<double>(count * dimension)};
  for (std::size_t i = 0; i < points.values.size(); ++i) {
    // The standard's distributions differ between libraries, and its engines do not.
    const double share = std::ldexp(static_cast<double>(random() >> 11), -53);
    points.values[i] = lower[i % dimension] + share * (upper[i % dimension] - lower[i % dimension]);
  }
  return points;
}

bool has_field_file(const Settings& settings) {
  return std::any_of(field_keys.begin(), field_keys.end(), [&](const char* key) {
    return settings.array(key) ||
           (settings.has(key) && is_file_name(settings.text(key), settings.paths(key).front()));
  });
}

// Field::at takes the nearest value of an array, which is right for a coefficient but would make steps in a
// level function or an exact solution.
Field interpolated(const Field& field, const Domain& grid) {
  if (!field.is_raster() || field.grid().shape == grid.shape) return field;
  auto array = std::make_shared<Array>(Array{grid.array_shape(), std::vector<double>(grid.count)});
  parallel_ranges(grid.count, 1024, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node)
      array->values[node] = value_from(field.grid(), field.values(), grid, node);
  });
  return {array, std::make_shared<const Domain>(grid)};
}

}  // namespace

Refinement::Refinement(Settings& settings) : sizes_(read_sizes(settings)) {
  const bool random = !settings.array("points") && settings.text("points") == "random",
             from_file = has_field_file(settings);
  const bool shaped = settings.has("grid") || settings.has("points") || from_file;
  if (settings.has("seed") && !random) throw Error("--seed is for --points random");
  if (settings.has("dimension") && shaped && !random)
    throw Error("--dimension is for --points random, or a grid with no --grid and no field from a file");
  if (settings.has("weights")) throw Error("--weights cannot follow the size of a cloud; give --density");
  if (!shaped && settings.has("spacing")) throw Error("the spacing follows --sizes; give --box");

  // What this adds to the settings must not reach the report, which is run again with --sizes.
  Settings whole = settings;
  if (random) {
    whole.replace("points", random_points(settings, sizes_.back()));
    whole.replace("box", settings.text("box", "0:1"));
  } else if (!shaped) {
    whole.replace("grid",
                  fmt::to_string(fmt::join(std::vector(read_dimension(settings), sizes_.front()), "x")));
  }
  whole_ = read_problem(whole);
  settings.adopt_inputs(whole);

  const Domain& domain = whole_.domain;
  if (!domain.is_grid() && sizes_.back() > domain.count)
    throw Error(fmt::format("--sizes has {}, but --points has only {} rows", sizes_.back(), domain.count));
  for (std::size_t axis = 0; axis < domain.shape.size(); ++axis) {
    proportions_.push_back(shaped ? static_cast<double>(domain.shape[axis])
                                  : domain.upper[axis] - domain.lower[axis]);
  }
  if (domain.is_grid() && from_file) {
    settings.journal().warn(
        fmt::format("fields from files are resampled from {}, and gain no detail on a finer grid",
                    fmt::join(domain.shape, "x")));
  }
}

Problem Refinement::at(std::size_t size) const {
  Problem problem = whole_.domain.is_grid() ? on_grid(size) : on_first_points(size);
  classify(problem);
  return problem;
}

Problem Refinement::on_grid(std::size_t size) const {
  const double scale =
      static_cast<double>(size) / *std::max_element(proportions_.begin(), proportions_.end());
  std::vector<std::uint64_t> shape;
  shape.reserve(proportions_.size());
  for (const double proportion : proportions_)
    shape.push_back(std::max(2LL, std::llround(scale * proportion)));
  Problem problem = whole_;
  problem.domain = make_grid(shape, whole_.domain.lower, whole_.domain.upper);
  problem.level = interpolated(problem.level, problem.domain);
  if (problem.exact) problem.exact = interpolated(*problem.exact, problem.domain);
  return problem;
}

// The box stays that of the whole cloud, and so do the arrays, which are read by row.
Problem Refinement::on_first_points(std::size_t count) const {
  const Domain& cloud = whole_.domain;
  Problem problem = whole_;
  problem.domain.count = count;
  problem.domain.points = std::make_shared<const Array>(
      Array{{count, static_cast<std::size_t>(cloud.dimension)}, {cloud.point(0), cloud.point(count)}});
  return problem;
}

double mean_spacing(const Domain& domain) {
  double log_volume = 0, axes = 0;
  for (int axis = 0; axis < domain.dimension; ++axis) {
    if (domain.upper[axis] == domain.lower[axis]) continue;
    log_volume += std::log(domain.upper[axis] - domain.lower[axis]);
    ++axes;
  }
  return std::exp((log_volume - std::log(static_cast<double>(domain.count))) / axes);
}

double value_from(const Domain& fine, const std::vector<double>& u, const Domain& coarse, std::size_t node) {
  if (fine.shape == coarse.shape) return u[node];
  double position[max_grid_dimension];
  coarse.position(node, position);
  return interpolate(fine, u.data(), position);
}

}  // namespace inward
