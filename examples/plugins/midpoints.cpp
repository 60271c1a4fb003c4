// A stencil in the plane with interpolated samples: a direction from each neighbour, and one from the
// midpoint of each two neighbours that are next to one another in angle.
//
//   u='0.4-sqrt((x-0.5)^2+(y-0.5)^2)'
//   inward solve --equation eikonal --stencil midpoints --grid 128x128 --domain "$u" --exact "$u"
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Midpoints {
  static constexpr About about{.name = "midpoints",
                               .summary = "the neighbours, and the midpoints between them",
                               .min_dimension = 2,
                               .max_dimension = 2,
                               .provides = feature::behind | feature::neighbours};

  void build(const Patch& patch, Layout& layout) const {
    std::vector<std::pair<double, int>> by_angle(patch.size());
    for (int j = 0; j < patch.size(); ++j)
      by_angle[j] = {std::atan2(patch.offset(j)[1], patch.offset(j)[0]), j};
    std::sort(by_angle.begin(), by_angle.end());
    for (int i = 0; i < patch.size(); ++i) {
      const int j = by_angle[i].second, next = by_angle[(i + 1) % patch.size()].second;
      layout.add_direction(j);
      // Beyond a right angle the midpoint may be close to x, or at it.
      if (dot(patch.offset(j), patch.offset(next)) > 0)
        layout.add_direction(layout.add_mixture({{j, 0.5}, {next, 0.5}}));
    }
  }
};

}  // namespace

INWARD_EXPORT(inward::stencil<Midpoints>())
