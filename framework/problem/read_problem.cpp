#include "problem/read_problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "problem/lost_parts.hpp"
#include "problem/read_domain.hpp"
#include "problem/read_points.hpp"
#include "problem/shape.hpp"
#include "problem/voxel_spacing.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

using Sources = std::vector<std::pair<std::string, FieldSource>>;

Sources read_sources(Settings& settings, Problem& problem, std::shared_ptr<const Array>* labels) {
  if (settings.has("inside") && !settings.has("domain")) throw Error("--inside needs a --domain");
  Sources sources;
  for (const std::string key : field_keys) {
    if (!settings.has(key)) continue;
    const std::string flag = "--" + key;
    if (key == "domain") {
      const DomainSource domain = read_domain(settings);
      problem.outside_colour = domain.outside_colour;
      if (labels != nullptr) *labels = domain.labels;
      sources.emplace_back(key, domain.level);
    } else if (const auto array = settings.array(key)) {
      sources.push_back({key, {flag, "", array}});
    } else {
      sources.emplace_back(key, read_field(settings, key, settings.text(key), flag));
    }
    problem.from_image = problem.from_image || sources.back().second.from_image;
  }
  return sources;
}

// One piece for each axis. A single piece stands for all.
std::vector<std::string> per_axis(const Settings& settings, const std::string& key, std::size_t dimension) {
  std::vector<std::string> pieces = split(settings.text(key), ',');
  if (pieces.size() == 1) pieces.resize(dimension, std::string(pieces[0]));
  if (pieces.size() != dimension) {
    throw Error(
        fmt::format("--{} has {} entries, but the domain has {} axes", key, pieces.size(), dimension));
  }
  return pieces;
}

std::vector<std::uint64_t> read_shape(const Settings& settings, const Sources& sources) {
  std::vector<std::uint64_t> shape;
  if (settings.has("grid")) {
    for (const std::string& piece : split(lower_case(settings.text("grid")), 'x')) {
      const std::optional<double> extent = parse_number(piece);
      if (!extent || !(*extent >= 1 && *extent < 1e15) || *extent != std::floor(*extent)) {
        throw Error(fmt::format("--grid must be whole numbers as in 128x128 or 64x64x32, not {}",
                                excerpt(settings.text("grid"))));
      }
      shape.push_back(static_cast<std::uint64_t>(*extent));
    }
  } else {
    const auto shaped = std::find_if(sources.begin(), sources.end(), [](const auto& entry) {
      return entry.second.array && !entry.second.array->shape.empty();
    });
    if (shaped == sources.end()) {
      throw Error(
          "there are no nodes: give --grid 128x128, --points FILE, or a field from a file such as --domain "
          "shape.png");
    }
    const FieldSource& source = shaped->second;
    const std::vector<std::size_t>& extents =
        source.whole_shape.empty() ? source.array->shape : source.whole_shape;
    shape.assign(extents.begin(), extents.end());
  }
  if (shape.size() > max_grid_dimension) {
    throw Error(fmt::format("the grid {} has more than {} axes; use --points there", fmt::join(shape, "x"),
                            max_grid_dimension));
  }
  const std::uint64_t shortest = *std::min_element(shape.begin(), shape.end());
  if (shortest == 0) throw Error(fmt::format("the grid {} has an axis of length 0", fmt::join(shape, "x")));
  if (shortest == 1 && settings.text("edges") != "open") {
    throw Error(fmt::format(
        "the grid {} has an axis of length 1, so every node is beside the boundary; leave that axis out, or "
        "give --edges open",
        fmt::join(shape, "x")));
  }
  return shape;
}

Domain read_grid(Settings& settings, const Sources& sources) {
  const std::vector<std::uint64_t> shape = read_shape(settings, sources);
  std::vector<double> lower(shape.size(), 0), upper(shape.size(), 1);
  if (settings.has("box") && settings.has("spacing")) throw Error("give --box or --spacing, not both");
  std::vector<FieldSource> fields;
  for (const auto& entry : sources) fields.push_back(entry.second);
  const std::shared_ptr<const Voxels> voxels = common_voxels(fields, shape, settings);
  if (settings.has("box")) {
    read_box(settings, lower, upper);
  } else if (settings.has("spacing")) {
    const std::vector<std::string> pieces = per_axis(settings, "spacing", shape.size());
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      const std::optional<double> spacing = parse_number(pieces[axis]);
      if (!spacing || !(*spacing > 0))
        throw Error(fmt::format("--spacing must be positive, not {}", excerpt(pieces[axis])));
      upper[axis] = *spacing * static_cast<double>(shape[axis]);
    }
  } else if (voxels && voxels->gave_spacing) {
    std::ranges::transform(voxels->spacing, shape, upper.begin(), std::multiplies<double>());
  } else if (!settings.has("grid")) {
    std::copy(shape.begin(), shape.end(), upper.begin());
  }
  settings.split.grid = shape;
  Domain grid =
      make_grid(shape, lower, upper,
                comm().is_mpi() ? std::make_shared<const Partition>(shape, comm().size(), settings.split.halo)
                                : nullptr);
  grid.voxels = voxels;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const double spacing = grid.spacing[axis], far = std::max(-lower[axis], upper[axis]);
    if (spacing < 1e-20 || far > 1e20)
      throw Error("the grid's lengths must be from 1e-20 to 1e20; change the units");
    if (spacing < far * 1e-15) {
      throw Error(fmt::format(
          "a spacing of {:g} is lost in rounding at coordinates near {:g}; move the box towards 0", spacing,
          far));
    }
  }
  return grid;
}

Domain read_cloud(Settings& settings) {
  for (const char* key : {"grid", "spacing", "edges", "connect"}) {
    if (settings.has(key)) throw Error(fmt::format("--{} is for grids, and cannot go with --points", key));
  }
  std::shared_ptr<const Array> points = read_points(settings);
  if (points->shape.size() == 1)
    points = std::make_shared<const Array>(Array{{points->shape[0], 1}, points->values});
  Domain cloud = make_cloud(points);
  if (settings.has("box")) read_box(settings, cloud.lower, cloud.upper);
  return cloud;
}

}  // namespace

void read_box(const Settings& settings, std::vector<double>& lower, std::vector<double>& upper) {
  std::size_t axis = 0;
  for (const std::string& piece : per_axis(settings, "box", lower.size())) {
    const std::vector<std::string> ends = split(piece, ':');
    const auto low = parse_number(ends.front()), high = parse_number(ends.back());
    if (ends.size() != 2 || !low || !high || !std::isfinite(*high - *low) || *low >= *high) {
      throw Error(fmt::format("--box needs LOW:HIGH with LOW < HIGH for each axis, as in 0:1,0:2, not {}",
                              excerpt(piece)));
    }
    lower[axis] = *low;
    upper[axis++] = *high;
  }
}

Problem read_problem(Settings& settings) { return read_problem(settings, {}, nullptr); }

Problem read_problem(Settings& settings, const FieldSource& own, std::shared_ptr<const Array>* labels) {
  Problem problem;
  Sources sources = read_sources(settings, problem, labels);
  if (own.array) sources.emplace_back("", own);
  problem.from_image = problem.from_image || own.from_image;
  problem.domain = settings.has("points") ? read_cloud(settings) : read_grid(settings, sources);
  problem.open_edges = settings.choice("edges", {"boundary", "open"}) == "open";
  problem.corners_connect = settings.choice("connect", {"faces", "corners"}) == "corners";
  problem.rhs_given = settings.has("rhs");
  for (auto& [key, source] : sources) {
    Field field = make_field(source, problem.domain, key == "density");
    if (key == "domain" && field.is_raster()) {
      source.array = level_from_array(source.array);
      field = make_field(source, problem.domain);
    }
    if (key == "domain") problem.level = field;
    if (key == "rhs") problem.rhs = field;
    if (key == "boundary-values") problem.boundary_values = field;
    if (key == "density") problem.density = field;
    if (key == "weights") problem.weights = field;
    if (key == "initial") problem.initial = field;
    if (key == "exact") problem.exact = field;
  }
  // With the subdifferential test, a hole sends out no front anyway.
  if (settings.text("quasiconcave") == "off")
    warn_of_lost_parts(problem.domain, problem.level, "outside", settings.journal());
  classify(problem);
  return problem;
}

}  // namespace inward
