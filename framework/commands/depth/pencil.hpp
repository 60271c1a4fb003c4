// The lines through a point of the plane, or the planes through a line of space: a family with one parameter,
// of which exact depth needs the member that has the least weight on one side.
#pragma once

#include <optional>
#include <span>

#include "commands/depth/exact_points.hpp"

namespace inward {

// For one thread.
class Pencil {
 public:
  Pencil(const ExactPoints& points, const Eigen::ArrayXXd& images, std::span<const std::uint32_t> weights);

  // The axis is the point a, or in space the line through a and b. Returns the least weight on one side of a
  // member that meets no point off the axis. If that is `enough` or more, it may return a heavier side's.
  std::uint32_t lightest_side(std::uint32_t a, std::uint32_t b, std::uint32_t enough);

  // The points on the last call's axis.
  std::span<const std::uint32_t> on_axis() const { return on_axis_; }

 private:
  // As the member turns through half a circle, each point crosses it once: out of one side, or into it.
  struct Crossing {
    std::uint32_t point;
    std::int32_t slot;  // twice its bin of angles, and 1 more if it enters
  };

  int orientation(std::uint32_t p, std::uint32_t q) const;
  std::optional<std::uint32_t> corner_off(std::uint32_t point) const;
  void project();
  bool fill_bins();
  void fill_one_bin();
  void sweep_doubtful_bins(std::uint32_t& least);

  const ExactPoints& points_;
  const Eigen::ArrayXXd& images_;
  std::span<const std::uint32_t> weights_;
  std::int32_t bins_;

  std::uint32_t a_ = 0, b_ = 0, total_ = 0;
  int handedness_ = 1;            // of (u, v), against `orientation`
  Eigen::ArrayXd u_, v_, error_;  // the points as seen along the axis
  std::vector<std::int32_t> slots_;
  std::vector<std::uint32_t> on_axis_, slot_weights_, side_at_;
  std::vector<std::uint8_t> in_doubt_;
  std::vector<Crossing> crossings_;
};

}  // namespace inward
