// One direction for each neighbour y: p = x - y, so that u(x - p) is u(y).
#include <inward/plugin.hpp>

namespace {

using namespace inward;

struct Stencil {
  static constexpr About about{.name = "@NAME@",
                               .summary = "a direction from each neighbour",
                               .provides = feature::behind | feature::neighbours};
  static constexpr Parameter parameters[] = {
      real("margin", 0, 0, 0.9, "y is behind p if the sine of its angle with the plane exceeds this")};

  double margin;

  explicit Stencil(const Setup& setup) : margin(setup.real("margin")) {}

  // Called once for a whole grid, and once for each node of a cloud. Neighbour j is at patch.offset(j).
  // layout.add_mixture makes a sample between neighbours, and layout.add_frame names those across p.
  void build(const Patch& patch, Layout& layout) const {
    for (int j = 0; j < patch.size(); ++j) layout.add_direction(j);
    layout.set_margin(margin);
  }
};

}  // namespace

INWARD_EXPORT(inward::stencil<Stencil>())
