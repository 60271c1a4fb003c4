// Geometric predicates without rounding. Each is tried in doubles with a bound on its error, and is repeated
// in whole numbers of any length if that leaves its sign in doubt.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

// In the plane. It runs through one point, parallel to the arrow between two.
struct Line {
  std::uint32_t from, to, through;
};

class ExactPoints {
 public:
  // In two or three dimensions. They are followed by the corners of the unit simplex.
  explicit ExactPoints(const Points& points);

  Eigen::Index dimension() const { return at_.rows(); }
  std::uint32_t size() const { return at_.cols() - dimension() - 1; }
  auto operator[](std::uint32_t point) const { return at_.col(point); }
  // Corner 0 is the origin, and the others are the unit vectors. No line or plane holds them all.
  std::uint32_t corner(int i) const { return size() + i; }

  // 1 if the point is to the left of the line, 0 on it, and -1 to the right.
  int side(Line line, std::uint32_t point) const;
  // The sign of det(b - a, c - a, d - a).
  int orientation(std::uint32_t a, std::uint32_t b, std::uint32_t c, std::uint32_t d) const;

  // Where two lines that are not parallel meet, rounded.
  Eigen::Vector2d crossing(Line a, Line b) const;
  // The side of their exact crossing, given the rounded one.
  int side(Line line, Line a, Line b, const Eigen::Vector2d& crossing) const;

 private:
  struct Integers;

  Points at_;
  int shift_ = 0;  // every coordinate times 2 to this power is whole
};

// An affine map that makes the points roughly round, so that angles spread evenly, with a bound on its own
// rounding. It keeps orientations, and turns the axes away from any direction that a table may favour.
class RoundedFrame {
 public:
  explicit RoundedFrame(const Points& points);

  // The same frame, for points whose coordinates were multiplied by these factors.
  RoundedFrame stretched(const Eigen::VectorXd& factors) const;

  // One row for each point: its image, and then a bound on the error of each coordinate, or NaN.
  Eigen::ArrayXXd images(const Points& points) const;
  const Eigen::MatrixXd& linear_part() const { return map_; }

 private:
  Eigen::VectorXd centre_;
  Eigen::MatrixXd map_;
};

}  // namespace inward
