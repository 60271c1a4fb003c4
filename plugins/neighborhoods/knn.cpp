// The k nearest nodes. The search is exact, ties go to the earlier row, and of several copies of a point
// only the first is a neighbour.
#include <inward/plugin.hpp>

#include <optional>

#include "geometry/lattice.hpp"
#include "neighborhoods/distinct_points.hpp"
#include "neighborhoods/nearest_by_products.hpp"
#include "neighborhoods/nearest_by_tree.hpp"

namespace {

using namespace inward;

// The k shortest steps, and all that are as short as the last of them, so that the set is symmetric.
std::vector<int> nearest_steps(Vector spacing, std::size_t k, double inner) {
  constexpr double tie = 1e-9;
  const auto steps_between = [&](double least, double most) {
    return lattice_steps(lattice_reach(spacing, most * (1 + tie)), [&](std::span<const int> step) {
      const double length = step_length(step, spacing);
      return length >= least * (1 - tie) && length <= most * (1 + tie);
    });
  };
  const std::size_t dimension = spacing.size();
  std::vector<int> steps;
  for (double radius = *std::min_element(spacing.begin(), spacing.end()); steps.size() < k * dimension;
       radius *= 1.5) {
    steps = steps_between(0, radius);
  }
  std::vector<double> lengths;
  for (std::size_t i = 0; i < steps.size(); i += dimension) {
    lengths.push_back(step_length({&steps[i], dimension}, spacing));
  }
  std::sort(lengths.begin(), lengths.end());
  return steps_between(inner * lengths[k - 1], lengths[k - 1]);
}

// The two searches take about as long at this size, on Gaussian clouds with k = 30.
bool tree_is_quicker(const Nodes& cloud) {
  return cloud.dimension() <= 3 || static_cast<double>(cloud.size()) > 80 * std::pow(2, cloud.dimension());
}

class Knn {
 public:
  static constexpr About about{.name = "knn", .summary = "the k nearest nodes"};
  static constexpr Parameter parameters[] = {
      integer("k", 30, 1, 1e9, "how many; on a grid, also those as near as the k-th"),
      real("inner", 0, 0, 1, "leave out those nearer than this share of the distance to the k-th")};

  explicit Knn(const Setup& setup) {
    auto k = static_cast<std::size_t>(setup.integer("k"));
    if (setup.domain().is_grid()) {
      steps_ = nearest_steps(setup.domain().spacing(), k, setup.real("inner"));
      return;
    }
    require_finite_distances(setup.domain());
    const Nodes nodes = points_.emplace(setup.domain()).nodes();
    if (k >= nodes.size()) {
      setup.warn("k is " + std::to_string(k) + " and there are only " + std::to_string(nodes.size()) +
                 " distinct points, so each has all the others as neighbours");
      k = std::max<std::size_t>(nodes.size(), 2) - 1;
    }
    try {
      lists_.emplace(nodes.size(), k, setup.real("inner"));
    } catch (const std::bad_alloc&) {
      throw std::invalid_argument(std::to_string(k) + " neighbours for each of " +
                                  std::to_string(nodes.size()) + " points do not fit in memory; lower k");
    }
    if (!tree_is_quicker(nodes)) {
      nearest_by_products(setup, nodes, *lists_);
    } else if (nodes.dimension() == 2) {
      nearest_by_tree<2>(setup, nodes, *lists_);
    } else if (nodes.dimension() == 3) {
      nearest_by_tree<3>(setup, nodes, *lists_);
    } else {
      nearest_by_tree<any_dimension>(setup, nodes, *lists_);
    }
  }

  std::vector<int> steps() const { return steps_; }

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    const auto near = lists_->of(points_->place_of(node));
    rows.insert(rows.end(), near.begin(), near.end());
    if (!points_->has_copies()) return;
    for (std::size_t i = rows.size() - near.size(); i < rows.size(); ++i) rows[i] = points_->row_of(rows[i]);
  }

 private:
  std::vector<int> steps_;
  std::optional<DistinctPoints> points_;
  std::optional<NearestLists> lists_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Knn>())
