// The paper's line integral on a 2-D grid: the length of a step times the sum of the density at the steps
// along p-perp. A step crosses one column or row of cells, and the density is linear between the two cells
// on either side of where it lands.
#include <inward/plugin.hpp>

#include <optional>

#include "integrals/profile_tables.hpp"
#include "integrals/raster_projection.hpp"

namespace {

using namespace inward;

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
    const auto finish = [](Vector /*unit*/, const Profile& centres) {
      const double cell = centres.step * RasterRows::knots_in_cell;
      return convolved(centres, cell, [&](double s) { return std::max(0.0, 1 - std::abs(s) / cell) / cell; });
    };
    tables_.emplace(lines, project_raster(setup, lines, finish), grid_.lower(),
                    ProfileTables::Opposite::same);
  }

  void planes(const Query& query) const {
    if (tables_) return tables_->values(query);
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
