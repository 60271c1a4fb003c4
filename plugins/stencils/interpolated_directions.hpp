// Directions along any rays of a grid, with the samples that the equation needs interpolated on them.
#pragma once

#include "stencils/frames.hpp"

namespace inward {

class InterpolatedDirections {
 public:
  static constexpr std::uint64_t samples =
      feature::behind | feature::ahead | feature::across | feature::frames;

  // The error of a backward difference goes as its length, and so does that of a boundary at the nodes. So
  // the sample behind is the nearest, unless the equation integrates f along the arm or makes a chord of it.
  explicit InterpolatedDirections(const Setup& setup)
      : grid_(setup.domain()),
        frames_(frames_wanted(setup)),
        ahead_(setup.equation_needs(feature::ahead)),
        short_arms_(setup.equation_needs(feature::behind) &&
                    !setup.equation_needs(feature::neighbour_rhs | feature::ahead)) {}

  void add(const std::vector<Ray>& rays, const Patch& patch, Layout& layout) const {
    RaySampler sampler(patch, grid_.spacing(), layout, FrameFinder::least_reach);
    if ((frames_ != FramesWanted::none || ahead_) && sampler.reach() < FrameFinder::least_reach) {
      throw std::invalid_argument(
          "on the 3x3 block it is for first-order equations only: its interpolation error is as large as a "
          "second difference; use --neighborhood window:width=7, or --stencil wide");
    }
    FrameFinder finder(sampler, patch.dimension(), frames_);
    for (const Ray& p : rays) {
      std::optional<int> behind = short_arms_ ? std::nullopt : sampler.surface(opposite(p));
      if (!behind && !ahead_) behind = sampler.nearest(opposite(p));
      layout.add_direction(found(behind));
      if (ahead_) layout.add_ahead(found(sampler.surface(p)));
      if (frames_ == FramesWanted::none) continue;
      const std::vector<Frame> frames = finder.across(p);
      if (frames.empty()) refuse_gaps();
      for (const Frame& frame : frames) layout.add_frame(frame);
    }
  }

 private:
  [[noreturn]] static void refuse_gaps() {
    throw std::invalid_argument(
        "the neighborhood has gaps where a sample must be interpolated; use --neighborhood window, or "
        "--stencil "
        "wide");
  }

  static int found(std::optional<int> sample) {
    if (!sample) refuse_gaps();
    return *sample;
  }

  Nodes grid_;
  FramesWanted frames_;
  bool ahead_, short_arms_;
};

}  // namespace inward
