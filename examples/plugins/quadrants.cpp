// A neighborhood for clouds in the plane: the k nearest points in each quadrant, so that a point has
// neighbours on every side even where the cloud's density changes. It looks at all pairs, which suits small
// clouds.
//
//   u='0.4-sqrt((x-0.5)^2+(y-0.5)^2)'
//   inward solve --equation eikonal --neighborhood quadrants --points cloud.csv --domain "$u" --exact "$u"
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Quadrants {
  static constexpr About about{.name = "quadrants",
                               .summary = "the k nearest points in each quadrant",
                               .min_dimension = 2,
                               .max_dimension = 2};
  static constexpr Parameter parameters[] = {integer("k", 6, 1, 1000, "how many in each quadrant")};

  Nodes cloud;
  std::size_t k;

  explicit Quadrants(const Setup& setup) : cloud(setup.domain()), k(setup.integer("k")) {}

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    // Squared distances and rows, so that a tie goes to the earlier row.
    std::array<std::vector<std::pair<double, std::uint32_t>>, 4> quadrants;
    for (std::uint32_t row = 0; row < cloud.size(); ++row) {
      const double x = cloud.point(row)[0] - cloud.point(node)[0],
                   y = cloud.point(row)[1] - cloud.point(node)[1];
      if (x != 0 || y != 0) quadrants[(x < 0 ? 2 : 0) + (y < 0 ? 1 : 0)].emplace_back(x * x + y * y, row);
    }
    for (auto& points : quadrants) {
      const std::size_t kept = std::min(k, points.size());
      std::partial_sort(points.data(), points.data() + kept, points.data() + points.size());
      for (std::size_t i = 0; i < kept; ++i) rows.push_back(points[i].second);
    }
  }
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Quadrants>())
