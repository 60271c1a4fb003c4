// What chords need on a cloud: in each direction the points just inside and just outside a circle or a sphere
// about x, and the nearest one.
#include <inward/cone_search.hpp>
#include <inward/plugin.hpp>

namespace {

using namespace inward;

// As for `shell`, the best radius goes as sqrt(h x thickness), here with the spacing h of the points near x.
// The factor was the best on an ellipse and an ellipsoid, where the error hardly changes from 1.2 to 2.
constexpr double radius_factor = 1.5, least_spacings = 2.5;

// With 12 cones in 2-D and 24 in 3-D, the median distance in a uniform cloud is 1.6 spacings.
constexpr double spacings_to_median = 1.6;
constexpr double near_copies = 0.02;  // as for `surround`

// About one for each point on the circle or sphere, were the cloud uniform.
int cones_for(const Setup& setup) {
  const double across = std::pow(static_cast<double>(setup.domain().size()), 1.0 / setup.dimension());
  return static_cast<int>(setup.dimension() == 2 ? std::clamp(5 * std::sqrt(across), 32.0, 192.0)
                                                 : std::clamp(5 * across, 64.0, 512.0));
}

class Disc {
 public:
  static constexpr About about{.name = "disc",
                               .summary = "the points beside circles or a sphere, and the nearest ones",
                               .domains = clouds,
                               .min_dimension = 2,
                               .max_dimension = 3};
  static constexpr Parameter parameters[] = {
      real("scale", 1, 0.1, 10, "multiplies the radius, which goes as the root of the points' spacing")};

  explicit Disc(const Setup& setup)
      : cloud_(setup.domain()),
        in_plane_(setup.dimension() == 2),
        near_(CloudSearch(setup), setup.dimension(), in_plane_ ? 12 : 24),
        ring_(CloudSearch(setup), setup.dimension(), cones_for(setup)),
        thickness_(setup.thickness()),
        scale_(setup.real("scale")) {}

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    thread_local std::vector<ConeSearch::Found> found;
    const auto take = [&] {
      std::erase_if(found, [](const auto& near) { return near.row == INWARD_NO_NODE; });
      for (const auto& near : found) rows.push_back(near.row);
    };
    const Vector x = cloud_.point(node);
    near_.surround(x, near_copies, found);
    take();
    if (found.empty()) return;
    std::ranges::sort(found, {}, &ConeSearch::Found::distance);
    const double h = found[found.size() / 2].distance / spacings_to_median, least = found[0].distance / 2;
    const double radius = scale_ * std::max(least_spacings * h, radius_factor * std::sqrt(thickness_ * h));
    for (const ConeSearch::Range side : {ConeSearch::Range{radius, least, radius}, {radius, radius}}) {
      ring_.find(x, side, found);
      take();
    }
    if (in_plane_) {
      ring_.find(x, {radius / 2, least}, found);
      take();
    }
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  }

 private:
  Nodes cloud_;
  bool in_plane_;
  ConeSearch near_, ring_;
  double thickness_, scale_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Disc>())
