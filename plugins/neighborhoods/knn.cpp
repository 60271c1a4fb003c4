// The k nearest nodes. The search is exact, ties go to the earlier row, and of several copies of a point
// only the first is a neighbour.
#include <inward/plugin.hpp>

#include <optional>

#include "geometry/lattice.hpp"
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
bool tree_is_quicker(int dimension, std::size_t points) {
  return dimension <= 3 || static_cast<double>(points) > 80 * std::pow(2, dimension);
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
    first_rows_ = CloudSearch(setup).first_rows();
    std::vector<std::uint32_t> nodes;
    for (std::uint32_t row = 0; row < setup.domain().size(); ++row) {
      if (first_rows_[row] == row) nodes.push_back(row);
    }
    if (k >= nodes.size()) {
      setup.warn("k is " + std::to_string(k) + " and there are only " + std::to_string(nodes.size()) +
                 " distinct points, so each has all the others as neighbours");
      k = std::max<std::size_t>(nodes.size(), 2) - 1;
    }
    try {
      lists_.emplace(setup.domain().size(), k, setup.real("inner"));
    } catch (const std::bad_alloc&) {
      throw std::invalid_argument(std::to_string(k) + " neighbours for each of " +
                                  std::to_string(nodes.size()) + " points do not fit in memory; lower k");
    }
    if (!tree_is_quicker(setup.dimension(), nodes.size())) {
      nearest_by_products(setup, nodes, *lists_);
    } else if (setup.dimension() == 2) {
      nearest_by_tree<2>(setup, *lists_);
    } else if (setup.dimension() == 3) {
      nearest_by_tree<3>(setup, *lists_);
    } else {
      nearest_by_tree<0>(setup, *lists_);
    }
  }

  std::vector<int> steps() const { return steps_; }

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    const auto near = lists_->of(first_rows_[node]);
    rows.insert(rows.end(), near.begin(), near.end());
  }

 private:
  std::vector<int> steps_;
  const std::uint32_t* first_rows_ = nullptr;
  std::optional<NearestLists> lists_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Knn>())
