// The nodes of a grid that are at most `reach` moves away, along the axes.
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Neighborhood {
  static constexpr About about{.name = "@NAME@", .summary = "a diamond of grid nodes", .min_dimension = 2};
  static constexpr Parameter parameters[] = {integer("reach", 4, 1, 20, "the most moves")};

  int reach, dimension;

  explicit Neighborhood(const Setup& setup) : reach(setup.integer("reach")), dimension(setup.dimension()) {}

  // `dimension` numbers for each neighbour, in cells. For clouds, keep setup.domain() and add
  //   void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const
  // CloudSearch(setup), from <inward/search.hpp>, finds the points near a place.
  std::vector<int> steps() const {
    std::vector<int> steps;
    const int depth = dimension == 3 ? reach : 0;
    for (int i = -reach; i <= reach; ++i) {
      for (int j = -reach; j <= reach; ++j) {
        for (int k = -depth; k <= depth; ++k) {
          const int moves = std::abs(i) + std::abs(j) + std::abs(k);
          if (moves == 0 || moves > reach) continue;
          steps.insert(steps.end(), {i, j});
          if (dimension == 3) steps.push_back(k);
        }
      }
    }
    return steps;
  }
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Neighborhood>())
