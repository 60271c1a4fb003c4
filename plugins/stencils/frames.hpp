// Orthogonal frames across a direction on a grid: the paper's p-perp in 2-D, and its v1, v2 in 3-D.
#pragma once

#include <numbers>

#include "stencils/ray_sampler.hpp"

namespace inward {

enum class FramesWanted { none, one, all };

inline FramesWanted frames_wanted(const Setup& setup) {
  if (!setup.equation_needs(feature::across | feature::frames)) return FramesWanted::none;
  if (!setup.domain().is_grid() || setup.dimension() < 2) {
    throw std::invalid_argument(
        "the equation needs samples across p, which only a 2-D or 3-D grid has; use --grid");
  }
  return setup.equation_needs(feature::frames) ? FramesWanted::all : FramesWanted::one;
}

// Pairs of opposite samples.
using Frame = std::vector<int>;

class FrameFinder {
 public:
  // Linear interpolation at r cells from x puts an error of up to 1/(4 r^2) of a second derivative into a
  // second difference. Next to x, that is as large as the term itself.
  static constexpr int least_reach = 2;

  // The chords are the lines to `nodes` where those are orthogonal, and are interpolated elsewhere.
  FrameFinder(RaySampler& sampler, int dimension, FramesWanted wanted, std::vector<Ray> nodes = {})
      : sampler_(sampler), dimension_(dimension), wanted_(wanted), nodes_(std::move(nodes)) {
    // Lengths that differ by rounding alone keep their order, so that the choice does not depend on units.
    std::stable_sort(nodes_.begin(), nodes_.end(), [](const Ray& a, const Ray& b) {
      return dot(a, a) < dot(b, b) * (1 - RaySampler::rounding);
    });
    for (Ray& node : nodes_) node = unit_ray(node);
  }

  // There are none if the neighborhood cannot hold one.
  std::vector<Frame> across(const Ray& p) {
    if (dimension_ == 3) return in_space(unit_ray(p));
    Frame frame;
    if (!add_chord({-p[1], p[0], 0}, frame)) return {};
    return {frame};
  }

 private:
  static constexpr double right_angle = std::numbers::pi / 2;

  bool on_nodes(const Ray& v) const {
    return !nodes_.empty() && sampler_.node(v) && sampler_.node(opposite(v));
  }

  bool add_chord(const Ray& v, Frame& frame) {
    const bool exact = on_nodes(v);
    if (!exact && sampler_.reach() < least_reach) return false;
    for (const Ray& arm : {v, opposite(v)}) {
      const std::optional<int> sample = exact ? sampler_.node(arm) : sampler_.surface(arm);
      if (!sample) return false;
      frame.push_back(*sample);
    }
    return true;
  }

  // First the pairs of nodes. Then the gaps in angle between those are filled, by pairs with one chord on
  // nodes and last by pairs with none.
  std::vector<Frame> in_space(const Ray& p) {
    const Ray first = unit_ray(cross(p, least_aligned_axis(p))), second = cross(p, first);
    std::vector<Frame> frames;
    std::vector<double> angles;
    const auto offer = [&](const Ray& v, double least_turn) {
      if (wanted_ == FramesWanted::one && !frames.empty()) return;
      const double angle = std::atan2(dot(v, second), dot(v, first));
      for (const double taken : angles) {
        if (std::abs(std::remainder(angle - taken, right_angle)) < least_turn) return;
      }
      Frame frame;
      if (!add_chord(v, frame) || !add_chord(cross(p, v), frame)) return;
      frames.push_back(frame);
      angles.push_back(angle);
    };
    std::vector<Ray> in_plane;
    std::copy_if(nodes_.begin(), nodes_.end(), std::back_inserter(in_plane),
                 [&](const Ray& v) { return std::abs(dot(v, p)) < RaySampler::rounding; });
    for (const Ray& v : in_plane) {
      if (on_nodes(cross(p, v))) offer(v, same_angle);
    }
    // About the angle between adjacent nodes on the neighborhood's surface.
    const int turns = 2 * sampler_.reach();
    const double turn = right_angle / turns;
    for (const Ray& v : in_plane) offer(v, turn - same_angle);
    for (int i = 0; i < turns; ++i) {
      const double c = std::cos(i * turn), s = std::sin(i * turn);
      offer({c * first[0] + s * second[0], c * first[1] + s * second[1], c * first[2] + s * second[2]},
            turn - same_angle);
    }
    return frames;
  }

  static Ray least_aligned_axis(const Ray& unit) {
    std::size_t least = 0;
    for (std::size_t axis = 1; axis < 3; ++axis) {
      if (std::abs(unit[axis]) < std::abs(unit[least]) - RaySampler::rounding) least = axis;
    }
    Ray axis = {};
    axis[least] = 1;
    return axis;
  }

  static constexpr double same_angle = 1e-6;

  RaySampler& sampler_;
  int dimension_;
  FramesWanted wanted_;
  std::vector<Ray> nodes_;
};

}  // namespace inward
