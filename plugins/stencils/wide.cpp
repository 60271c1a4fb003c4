// The paper's V_h(x): a direction from each neighbour to x. On a grid only the nearest neighbour on a ray
// gives one, which in a window leaves the steps with coprime entries.
#include <inward/plugin.hpp>

#include "stencils/frames.hpp"

namespace {

using namespace inward;

class Wide {
 public:
  static constexpr About about{
      .name = "wide",
      .summary = "the neighbours' own offsets; on a grid, the shortest on each ray",
      .provides = feature::behind | feature::neighbours | feature::across | feature::frames | feature::ahead};
  static constexpr Parameter parameters[] = {real(
      "margin", 0, 0, 0.99, "a neighbour is behind p if the sine of its angle with the plane exceeds this")};

  explicit Wide(const Setup& setup)
      : domain_(setup.domain()),
        wanted_(frames_wanted(setup)),
        ahead_(setup.equation_needs(feature::ahead)),
        margin_(setup.real("margin")) {
    if (ahead_ && !domain_.is_grid())
      throw std::invalid_argument("it has a sample ahead of x only on a grid");
  }

  void build(const Patch& patch, Layout& layout) const {
    layout.set_margin(margin_);
    if (patch.on_grid()) return build_on_grid(patch, layout);
    for (int j = 0; j < patch.size(); ++j) {
      const Vector offset = patch.offset(j);
      // A copy of x gives no direction.
      if (std::any_of(offset.begin(), offset.end(), [](double v) { return v != 0; })) layout.add_direction(j);
    }
  }

 private:
  void build_on_grid(const Patch& patch, Layout& layout) const {
    RaySampler sampler(patch, domain_.spacing(), layout);
    std::vector<int> nearest;
    std::vector<Ray> rays;
    for (int j = 0; j < patch.size(); ++j) {
      if (sampler.node(ray_to(patch, j)) != j) continue;
      if (ahead_ && !sampler.node(opposite(ray_to(patch, j)))) continue;
      nearest.push_back(j);
      rays.push_back(ray_to(patch, j));
    }
    const auto add = [&](int j) {
      layout.add_direction(j);
      if (ahead_) layout.add_ahead(sampler.node(opposite(ray_to(patch, j))).value_or(j));
    };
    if (wanted_ == FramesWanted::none) {
      for (const int j : nearest) add(j);
      return;
    }
    FrameFinder finder(sampler, patch.dimension(), wanted_, rays);
    int kept = 0;
    for (const int j : nearest) {
      const std::vector<Frame> frames = finder.across(ray_to(patch, j));
      if (frames.empty()) continue;
      add(j);
      for (const Frame& frame : frames) layout.add_frame(frame);
      ++kept;
    }
    if (kept <= 2 * patch.dimension()) {
      throw std::invalid_argument(
          "at these spacings the neighborhood has samples across only " + std::to_string(kept) +
          " directions, too few for a second-order equation; use --neighborhood window:width=5 or wider");
    }
  }

  Nodes domain_;
  FramesWanted wanted_;
  bool ahead_;
  double margin_;
};

}  // namespace

INWARD_EXPORT(inward::stencil<Wide>())
