// The paper's line integral on a 2-D grid: the length of a step along p-perp, times the sum of the density at
// those steps. Where the line runs through nodes, a step goes from one to the next, as in the paper.
// Otherwise it crosses one column or row of cells, and the density is linear between the two cells beside
// where it lands.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrals/line_sum.cpp"
#include <hwy/foreach_target.h>

#include "integrals/profile_lanes.hpp"

#if HWY_ONCE

#include <inward/plugin.hpp>

#include <optional>

#include "integrals/profile_tables.hpp"
#include "integrals/raster_projection.hpp"

namespace {

using namespace inward;

HWY_EXPORT(profile_values);

// Node (i, j) is on the line number a i + b j. The two are coprime.
struct LatticeNormal {
  std::int64_t a, b;
};

// If a step along the line is short enough. The paper's longest is a sixteenth of the grid's side.
std::optional<LatticeNormal> lattice_normal(const Nodes& grid, Vector unit) {
  constexpr double least_steps = 8, rounding = 1e-9;
  const double x = unit[0] * grid.spacing()[0], y = unit[1] * grid.spacing()[1];
  const double larger = std::max(std::abs(x), std::abs(y));
  const auto side = static_cast<double>(std::min(grid.shape()[0], grid.shape()[1]));
  for (int cells = 1; cells * least_steps <= side; ++cells) {
    const double a = x / larger * cells, b = y / larger * cells;
    if (std::abs(a - std::round(a)) + std::abs(b - std::round(b)) < rounding)
      return LatticeNormal{std::llround(a), std::llround(b)};
  }
  return std::nullopt;
}

// A knot for each line of nodes, with s measured from the grid's lower corner.
Profile lattice_sums(const Nodes& grid, Vector masses, LatticeNormal normal) {
  const auto rows = static_cast<std::int64_t>(grid.shape()[0]),
             columns = static_cast<std::int64_t>(grid.shape()[1]);
  const auto [a, b] = normal;
  const std::int64_t first =
      std::min<std::int64_t>(0, a * (rows - 1)) + std::min<std::int64_t>(0, b * (columns - 1)) - 1;
  const double lines_in_unit = std::hypot(a / grid.spacing()[0], b / grid.spacing()[1]);
  Profile sums{(first + (a + b) / 2.0) / lines_in_unit, 1 / lines_in_unit,
               std::vector<double>(std::abs(a) * (rows - 1) + std::abs(b) * (columns - 1) + 4)};
  for (std::int64_t i = 0; i < rows; ++i) {
    for (std::int64_t j = 0; j < columns; ++j)
      sums.values[a * i + b * j - first] += masses[i * columns + j] * lines_in_unit;
  }
  return sums;
}

Profile interpolated_sums(Vector /*unit*/, const Profile& centres) {
  const double cell = centres.step * RasterRows::knots_in_cell;
  return convolved(centres, cell, [&](double s) { return std::max(0.0, 1 - std::abs(s) / cell) / cell; });
}

class LineSum {
 public:
  static constexpr About about{.name = "line-sum",
                               .summary = "the paper's sum of the density along the line across p",
                               .min_dimension = 2,
                               .max_dimension = 2,
                               .needs = feature::raster};

  explicit LineSum(const Setup& setup) : grid_(raster_of(setup)), masses_(setup.masses()) {
    if (setup.direction_count() == 0) return;
    const Lines lines(setup);
    std::vector<std::optional<LatticeNormal>> normals(lines.size());
    for (std::size_t line = 0; setup.measure_is_on_domain() && line < lines.size(); ++line) {
      normals[line] = lattice_normal(grid_, lines.unit(line));
    }
    std::vector<Profile> profiles(lines.size());
    if (std::find(normals.begin(), normals.end(), std::nullopt) != normals.end())
      profiles = project_raster(setup, lines, interpolated_sums);
    setup.parallel_for(lines.size(), [&](std::size_t line) {
      if (normals[line]) profiles[line] = lattice_sums(grid_, masses_, *normals[line]);
    });
    tables_.emplace(lines, std::move(profiles), grid_.lower(), ProfileTables::Opposite::same);
  }

  void planes(const Query& query) const {
    if (tables_) return HWY_DYNAMIC_DISPATCH(profile_values)(*tables_, query);
    for (int place = 0; place < query.place_count(); ++place) {
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        query.answers(place)[slot] = sum(query.position(place), query.unit(slot));
      }
    }
  }

 private:
  static Nodes raster_of(const Setup& setup) {
    if (setup.has_measure() && setup.measure().is_grid()) return setup.measure();
    throw std::invalid_argument("it needs a density on a grid; give --density, or use --integral projection");
  }

  // The line crosses the rows that run along `axis`.
  double sum(Vector x, Vector unit) const {
    const Vector h = grid_.spacing();
    const std::size_t axis = RasterRows::steepest_axis(unit, h), other = 1 - axis;
    const std::size_t strides[] = {grid_.shape()[1], 1};
    const auto length = static_cast<double>(grid_.shape()[axis]);
    const auto index_of = [&](std::size_t i) { return (x[i] - grid_.lower()[i]) / h[i] - 0.5; };
    const double drift = -unit[other] * h[other] / (unit[axis] * h[axis]);
    const double start = index_of(axis) - drift * index_of(other);
    double total = 0;
    for (std::size_t row = 0; row < grid_.shape()[other]; ++row) {
      const double at = start + drift * static_cast<double>(row);
      if (!(at > -1 && at < length)) continue;
      const double* cells = &masses_[row * strides[other]];
      const auto next = static_cast<std::size_t>(at + 1);
      const double onward = at + 1 - static_cast<double>(next);
      if (next > 0 && next <= grid_.shape()[axis]) total += (1 - onward) * cells[(next - 1) * strides[axis]];
      if (next < grid_.shape()[axis]) total += onward * cells[next * strides[axis]];
    }
    return total / (std::abs(unit[axis]) * h[axis]);
  }

  Nodes grid_;
  Vector masses_;
  std::optional<ProfileTables> tables_;
};

}  // namespace

INWARD_EXPORT(inward::integral<LineSum>())

#endif
