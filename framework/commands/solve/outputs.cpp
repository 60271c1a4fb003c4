#include "commands/solve/outputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/csv.hpp"
#include "formats/nifti.hpp"
#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "formats/text.hpp"
#include "formats/tiff.hpp"
#include "options/words.hpp"
#include "pictures/page.hpp"
#include "pictures/ticks.hpp"
#include "pictures/triangulated_field.hpp"
#include "problem/block_files.hpp"
#include "problem/voxel_spacing.hpp"

namespace inward {

namespace {

namespace fs = std::filesystem;

constexpr int most_levels = 1000;

std::vector<double> read_levels(const Settings& settings) {
  if (!settings.has("levels")) return {};
  std::vector<double> levels = read_numbers("--levels", settings.text("levels"), most_levels);
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

std::vector<double> first_node(const Domain& domain) {
  std::vector<double> first(domain.dimension);
  domain.position(0, first.data());
  return first;
}

// One row for each node: its coordinates, and the arrays.
std::string node_table(const Domain& domain, std::span<const NamedValues> arrays) {
  Table table{.rows = domain.count, .has_header = true};
  for (int axis = 0; axis < domain.dimension; ++axis) {
    table.columns.push_back(
        {.name = axis_name(axis, domain.dimension), .values = std::vector<double>(domain.count)});
  }
  std::vector<double> at(domain.dimension);
  for (std::size_t node = 0; node < domain.count; ++node) {
    domain.position(node, at.data());
    for (int axis = 0; axis < domain.dimension; ++axis) table.columns[axis].values[node] = at[axis];
  }
  for (const auto& [name, values] : arrays)
    table.columns.push_back({.name = std::string(name), .values = {values.begin(), values.end()}});
  return encode_csv(table);
}

// A NIfTI result lies over its input, whatever spacing the solve had.
std::string encode_volume(std::string_view extension, const Domain& grid, std::span<const double> values) {
  if (extension.starts_with(".tif"))
    return encode_tiff(grid.array_shape(), grid.spacing, unit_of(grid), values);
  const Orientation orientation = grid.voxels && grid.voxels->orientation
                                      ? *grid.voxels->orientation
                                      : upright(first_node(grid), grid.spacing, unit_of(grid));
  if (extension == ".nii") return encode_nifti(grid.array_shape(), orientation, values);
  return gzip(encode_nifti(grid.array_shape(), orientation, values));
}

std::string encode(const fs::path& path, const Domain& domain, const Array& u, const std::string& name) {
  const std::string extension = extension_of(path, ".csv");
  if (extension == ".npy") return encode_npy(u.shape, u.values);
  if (extension == ".csv" && domain.is_grid() && domain.dimension < 3)
    return encode_csv_matrix(u.shape, u.values);
  const NamedValues named{name, u.values};
  return encode_arrays(path, domain, {&named, 1});
}

std::vector<LevelLine> trace(const Domain& domain, const Array& u, std::span<const double> levels) {
  if (domain.is_grid()) {
    const std::vector<double> first = first_node(domain);
    return level_lines(u, {first[0], first[1]}, {domain.spacing[0], domain.spacing[1]}, levels);
  }
  std::vector<Point2> points(domain.count);
  Range x, y;
  for (std::size_t row = 0; row < domain.count; ++row) {
    points[row] = {domain.point(row)[0], domain.point(row)[1]};
    x.include(points[row][0]);
    y.include(points[row][1]);
  }
  // About four cells to each gap between points.
  const double cells =
      std::clamp(std::round(4 * std::sqrt(static_cast<double>(domain.count))), 256.0, 4096.0);
  x = x.padded(1 / cells);
  y = y.padded(1 / cells);
  const Point2 first{x.low, y.low}, spacing{x.length() / cells, y.length() / cells};
  return level_lines(
      triangulated_field(points, u.values, first, spacing, static_cast<std::size_t>(cells) + 1), first,
      spacing, levels);
}

std::string line_table(const Problem& problem, const Array& u, std::vector<double> levels) {
  if (levels.empty()) {
    Range range;
    for (std::size_t node = 0; node < u.values.size(); ++node) {
      if (!problem.domain.is_grid() || problem.roles[node] == Role::unknown) range.include(u.values[node]);
    }
    levels = default_levels(range.low, range.high);
  }
  Table table{.has_header = true, .columns = {{"level"}, {"line"}, {"x"}, {"y"}}};
  double number = 0;
  for (const LevelLine& line : trace(problem.domain, u, levels)) {
    for (const auto& [x, y] : line.points) {
      auto column = table.columns.begin();
      for (const double value : {line.level, number, x, y}) (column++)->values.push_back(value);
      ++table.rows;
    }
    ++number;
  }
  return encode_csv(table);
}

}  // namespace

std::string extension_of(const fs::path& path, const std::string& for_streams) {
  if (lower_case(path.filename().string()).ends_with(".nii.gz")) return ".nii.gz";
  if (path.has_extension()) return lower_case(path.extension().string());
  return path == "-" || path.string().starts_with("/dev/") ? for_streams : "";
}

bool is_volume_format(std::string_view extension) {
  return extension == ".tif" || extension == ".tiff" || extension == ".nii" || extension == ".nii.gz";
}

std::string axis_name(int axis, int dimension) {
  return dimension > 3 ? fmt::format("x{}", axis + 1) : std::string(1, "xyz"[axis]);
}

std::optional<PictureFormat> picture_format(const fs::path& path) {
  const std::string extension = extension_of(path, "");
  if (extension == ".png") return PictureFormat::png;
  return extension == ".svg" ? std::optional(PictureFormat::svg) : std::nullopt;
}

void check_format(const char* flag, const fs::path& path, const Domain& domain) {
  const std::string extension = extension_of(path, ".csv");
  const auto refusal = [&](const std::string& cause) {
    return Error(fmt::format("{} {}: {}", flag, path.string(), cause));
  };
  const std::vector<std::string> known{".npy",  ".csv", ".vtk",    ".vti", ".vtp", ".tif",
                                       ".tiff", ".nii", ".nii.gz", ".png", ".svg"};
  if (std::find(known.begin(), known.end(), extension) == known.end()) {
    throw refusal(fmt::format("the extension gives the format, and must be one of {}{}",
                              fmt::join(known, ", "),
                              extension == ".json" ? "; the report goes to --report" : ""));
  }
  if (extension.starts_with(".vt") && domain.dimension > 3)
    throw refusal("VTK holds up to three dimensions; use .npy or .csv");
  if (extension == ".vti" && !domain.is_grid())
    throw refusal(".vti is for grids; use .vtp or .vtk for a cloud");
  if (extension == ".vtp" && domain.is_grid())
    throw refusal(".vtp is for clouds; use .vti or .vtk for a grid");
  if (is_volume_format(extension) && domain.shape.size() < 2)
    throw refusal("TIFF and NIfTI are for grids in 2-D and 3-D; use .npy, .csv or .vtk");
  if (extension.starts_with(".nii")) require_nifti(path.string());
  if (extension.starts_with(".tif") && (std::ranges::min(domain.spacing) < least_tiff_spacing ||
                                        std::ranges::max(domain.spacing) > most_tiff_spacing)) {
    throw refusal(fmt::format("TIFF holds a spacing from {:g} to {:g}; change the units", least_tiff_spacing,
                              most_tiff_spacing));
  }
}

std::string encode_arrays(const fs::path& path, const Domain& domain, std::span<const NamedValues> arrays) {
  const std::string extension = extension_of(path, ".csv");
  if (extension == ".csv") return node_table(domain, arrays);
  if (is_volume_format(extension)) return encode_volume(extension, domain, arrays.front().values);
  if (!domain.is_grid()) return (extension == ".vtp" ? encode_vtp : encode_vtk_cloud)(*domain.points, arrays);
  return (extension == ".vti" ? encode_vti : encode_vtk_grid)(domain.array_shape(), first_node(domain),
                                                              domain.spacing, arrays);
}

void draw_field(const Problem& problem, std::span<const double> values, FieldStyle style, Page& page) {
  const Domain& domain = problem.domain;
  if (!domain.is_grid()) return draw_cloud(*domain.points, values, style, page);
  std::vector<std::uint8_t> inside(domain.count);
  std::transform(problem.roles.begin(), problem.roles.end(), inside.begin(),
                 [](Role role) { return role == Role::unknown; });
  if (problem.from_image) style.axis_labels = {"x (down the rows)", "y (along the rows)"};
  draw_grid({domain.array_shape(), first_node(domain), domain.spacing, values, inside, problem.from_image},
            style, page);
}

void write_field(const fs::path& path, const Problem& problem, const Array& values, const FieldStyle& style) {
  if (problem.domain.partition) return write_blocks(path, problem.domain, values.values);
  const std::optional<PictureFormat> format = picture_format(path);
  if (!format) return write_whole(path, encode(path, problem.domain, values, style.value_label));
  Page page(*format);
  draw_field(problem, values.values, style, page);
  write_whole(path, page.finish());
}

Outputs::Outputs(const Settings& settings, const Problem& problem)
    : problem_(problem),
      solutions_(settings.paths("out")),
      lines_(settings.paths("level-lines")),
      levels_(read_levels(settings)) {
  for (const fs::path& path : solutions_) check_format("--out", path, problem.domain);
  for (const fs::path& path : lines_) {
    if (problem.domain.dimension != 2)
      throw Error("--level-lines is for problems in 2-D; in 3-D, save a .vtk file and take its contours");
    if (extension_of(path, ".csv") != ".csv")
      throw Error(fmt::format("--level-lines {} must be a .csv file", path.string()));
  }
  if (!levels_.empty() && lines_.empty() &&
      std::none_of(solutions_.begin(), solutions_.end(), picture_format))
    settings.journal().warn("--levels is ignored: there is no picture and no --level-lines");
}

std::vector<fs::path> Outputs::paths() const {
  std::vector<fs::path> all = solutions_;
  all.insert(all.end(), lines_.begin(), lines_.end());
  return all;
}

void Outputs::write(const Array& u, FieldStyle style) const {
  style.levels = levels_;
  // Numbers go first, so that a picture that fails does not cost them.
  for (const fs::path& path : solutions_) {
    if (!picture_format(path)) write_field(path, problem_, u, style);
  }
  for (const fs::path& path : lines_) write_whole(path, line_table(problem_, u, levels_));
  for (const fs::path& path : solutions_) {
    if (picture_format(path)) write_field(path, problem_, u, style);
  }
}

}  // namespace inward
