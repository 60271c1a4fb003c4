#include "commands/distance/places.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nanoflann.hpp>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "problem/read_points.hpp"

namespace inward::distances {

namespace {

void append_rows(Places& places, Settings& settings, const std::string& key) {
  if (!settings.has(key)) return;
  const std::shared_ptr<const Array> rows = read_points(settings, key);
  if (rows->values.empty()) throw Error(fmt::format("--{} has no points", key));
  const auto dimension = static_cast<std::size_t>(places.dimension);
  const bool one_list = rows->shape.size() < 2 && (dimension == 1 || rows->values.size() == dimension);
  if (!one_list && (rows->shape.size() != 2 || rows->shape[1] != dimension)) {
    throw Error(fmt::format("--{} must have a row of {} coordinates for each point, but its shape is ({})",
                            key, dimension, fmt::join(rows->shape, ", ")));
  }
  places.coordinates.insert(places.coordinates.end(), rows->values.begin(), rows->values.end());
}

void fit_to_domain(Places& places, const Domain& domain, const char* noun) {
  for (std::size_t row = 0; row < places.size(); ++row) {
    for (int axis = 0; axis < domain.dimension; ++axis) {
      double& x = places.coordinates[row * domain.dimension + axis];
      if (!(std::abs(x) <= 1e40))
        throw Error(fmt::format("{} has a coordinate that is not finite", places.describe(noun, row)));
      if (!domain.is_grid()) continue;
      const double low = domain.lower[axis], high = domain.upper[axis], rounding = 1e-9 * (high - low);
      if (x < low - rounding || x > high + rounding) {
        throw Error(fmt::format(
            "{} is outside the box, in which {} runs from {:g} to {:g}; coordinates are in the units of "
            "--box or --spacing, and x is along axis 0",
            places.describe(noun, row), "xyz"[axis], low, high));
      }
      if (domain.shape[axis] == 1) x = low + domain.spacing[axis] / 2;
    }
  }
}

}  // namespace

std::string Places::describe(const char* noun, std::size_t row) const {
  return fmt::format("{} {} at ({:.9g})", noun, row, fmt::join((*this)[row], (*this)[row] + dimension, ", "));
}

Places read_sources(Settings& settings, const Domain& domain) {
  Places sources{domain.dimension};
  for (const std::string& text : settings.texts("source")) {
    const std::vector<std::string> pieces = split(text, ',');
    for (const std::string& piece : pieces) {
      const std::optional<double> x = parse_number(piece);
      if (!x || std::ssize(pieces) != domain.dimension) {
        throw Error(fmt::format("--source must be {} numbers with commas between them, not {}",
                                domain.dimension, excerpt(text)));
      }
      sources.coordinates.push_back(*x);
    }
  }
  append_rows(sources, settings, "sources");
  fit_to_domain(sources, domain, "source");
  return sources;
}

Places read_targets(Settings& settings, const Domain& domain) {
  Places targets{domain.dimension};
  append_rows(targets, settings, "targets");
  fit_to_domain(targets, domain, "target");
  return targets;
}

struct PointSearch::Tree {
  struct Rows {
    const std::vector<double>& coordinates;
    std::size_t dimension;

    std::size_t kdtree_get_point_count() const { return coordinates.size() / dimension; }
    double kdtree_get_pt(std::size_t row, std::size_t axis) const {
      return coordinates[row * dimension + axis];
    }
    bool kdtree_get_bbox(auto&) const { return false; }
  };

  Tree(const std::vector<double>& coordinates, int dimension)
      : rows{coordinates, static_cast<std::size_t>(dimension)}, index(dimension, rows) {}

  Rows rows;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Rows>, Rows, -1, std::uint32_t>
      index;
};

PointSearch::PointSearch(const std::vector<double>& coordinates, int dimension)
    : tree_(std::make_unique<Tree>(coordinates, dimension)) {}

PointSearch::~PointSearch() = default;

PointSearch::Found PointSearch::nearest(const double* position, bool second) const {
  std::uint32_t rows[2] = {};
  double squares[2] = {};
  const std::size_t wanted = second ? 2 : 1;
  if (tree_->index.knnSearch(position, wanted, rows, squares) < wanted) return {0, HUGE_VAL};
  return {rows[wanted - 1], std::sqrt(squares[wanted - 1])};
}

}  // namespace inward::distances
