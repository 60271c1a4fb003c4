#include "mesh/walls.hpp"

#include <fmt/format.h>

#include <inward/search.hpp>

#include <Eigen/Core>
#include <random>

#include "problem/shape.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

using Offsets = Eigen::MatrixXd;  // from x, one in each column
using Offset = Eigen::Ref<const Eigen::VectorXd>;

constexpr double rounding = 1e-9;

// A formula can have a wall between the points, so it is tried at more places than they are.
std::vector<double> obstacle_points(const Problem& problem) {
  constexpr std::size_t block = 1024, least_probes = 1 << 17, probes_per_point = 8;
  const Domain& cloud = problem.domain;
  std::vector<double> points = points_with(problem, Role::wall);
  if (problem.rhs.is_constant() || problem.rhs.is_array() || cloud.dimension > 3) return points;
  std::mt19937_64 random(1);
  std::vector<double> places(block * cloud.dimension), values(block);
  for (std::size_t done = 0; done < std::max(least_probes, probes_per_point * cloud.count); done += block) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::size_t axis = i % cloud.dimension;
      places[i] = std::lerp(cloud.lower[axis], cloud.upper[axis], static_cast<double>(random()) * 0x1p-64);
    }
    problem.rhs.at(places.data(), block, values.data());
    for (std::size_t i = 0; i < block; ++i) {
      const double* place = &places[i * cloud.dimension];
      // Outside the domain f may be anything, and only a formula tells where that is.
      if (values[i] == HUGE_VAL &&
          (problem.level.is_array() ? problem.has_walls : problem.level.at(place) > 0))
        points.insert(points.end(), place, place + cloud.dimension);
    }
  }
  return points;
}

// Whether the point sees the arm at an angle with at most this cosine. With 0 it is in the arm's ball.
bool is_beside(const Offset& arm, const Offset& point, double cosine) {
  const double product = point.dot(point - arm);
  if (product > rounding * arm.squaredNorm()) return false;
  const double lengths = point.norm() * (point - arm).norm();
  return lengths > 0 && product <= (cosine + rounding) * lengths;
}

// The walls come nearest first. The ball of any arm from a point that all but touches a wall cuts that wall,
// so for an arm that leads away from it only a narrower spindle counts.
bool is_blocked(const Offset& arm, const Offsets& walls, const std::vector<double>& radii) {
  constexpr double away = -0.7, spindle = -0.6;
  const double squared = arm.squaredNorm();
  const double cosine = arm.dot(walls.col(0)) < away * arm.norm() * walls.col(0).norm() ? spindle : 0;
  Eigen::VectorXd side, first_side;
  for (Eigen::Index i = 0; i < walls.cols() && walls.col(i).squaredNorm() <= squared; ++i) {
    if (!is_beside(arm, walls.col(i), cosine)) continue;
    side = walls.col(i) - walls.col(i).dot(arm) / squared * arm;
    if (first_side.size() == 0) first_side = side;
    if (side.norm() <= radii[i] || side.dot(first_side) < -0.3 * side.norm() * first_side.norm()) return true;
  }
  return false;
}

// The parts across the arm of the points that are abreast of it, within a few of its lengths.
std::vector<Eigen::VectorXd> abreast(const Offset& arm, const Offsets& points) {
  constexpr double lengths = 3;
  std::vector<Eigen::VectorXd> sides;
  for (const auto& point : points.colwise()) {
    const double share = point.dot(arm) / arm.squaredNorm();
    if (share > 1e-6 && share < 1 - 1e-6 && (point - share * arm).norm() < lengths * arm.norm())
      sides.emplace_back(point - share * arm);
  }
  return sides;
}

// Whether the first points on two opposite sides of the arm are obstacles. That is a door which holds no
// point, or else a chance gap in a wall.
bool passes_between(const Offset& arm, const Offsets& walls, const Offsets& free) {
  const auto cosine = [](const auto& a, const auto& b) { return a.dot(b) / (a.norm() * b.norm()); };
  std::vector<Eigen::VectorXd> sides = abreast(arm, walls);
  if (sides.size() < 2) return false;
  const std::vector<Eigen::VectorXd> others = abreast(arm, free);
  std::erase_if(sides, [&](const auto& side) {
    return std::ranges::any_of(
        others, [&](const auto& other) { return other.norm() < side.norm() && cosine(other, side) > 0.5; });
  });
  return std::ranges::any_of(sides, [&](const auto& side) { return cosine(side, sides.front()) < -0.7; });
}

Offsets nearest_first(std::vector<std::pair<double, const double*>>& points, const double* x, int rank) {
  std::ranges::sort(points);
  Offsets offsets(rank, points.size());
  for (Eigen::Index i = 0; i < offsets.cols(); ++i) {
    for (int axis = 0; axis < rank; ++axis) offsets(axis, i) = points[i].second[axis] - x[axis];
  }
  return offsets;
}

}  // namespace

CloudWalls::CloudWalls(const Problem& problem)
    : problem_(problem), points_(obstacle_points(problem)), tree_(points_, problem.domain.dimension) {
  // Enough to close the gaps between it and the obstacle points around it.
  constexpr double share = 0.75;
  const std::size_t rank = problem.domain.dimension, around = 2 * std::min<std::size_t>(rank, 4);
  radii_.resize(points_.size() / rank);
  parallel_ranges(radii_.size(), 64, [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i)
      radii_[i] = share * std::sqrt(tree_.nearest(&points_[i * rank], around + 1).back().squared);
  });
}

void CloudWalls::drop_hidden(std::uint32_t row, std::vector<std::uint32_t>& neighbours) const {
  if (points_.empty()) return;
  const Domain& cloud = problem_.domain;
  const int rank = cloud.dimension;
  const double* x = cloud.point(row);
  std::vector<std::pair<double, const double*>> near, free_points;
  for (const std::uint32_t other : neighbours) {
    if (problem_.roles[other] != Role::wall)
      free_points.emplace_back(squared_distance(x, cloud.point(other), rank), cloud.point(other));
  }
  if (free_points.empty()) return;
  CloudSearch(tree_.raw())
      .within({x, x + rank}, std::sqrt(std::ranges::max(free_points).first),
              [&](std::size_t wall, double squared) { near.emplace_back(squared, &points_[wall * rank]); });
  if (near.empty()) return;
  const Offsets walls = nearest_first(near, x, rank), free = nearest_first(free_points, x, rank);
  std::vector<double> radii(near.size());
  for (std::size_t i = 0; i < near.size(); ++i) radii[i] = radii_[(near[i].second - points_.data()) / rank];
  Eigen::VectorXd arm(rank);
  std::erase_if(neighbours, [&](std::uint32_t other) {
    if (problem_.roles[other] == Role::wall) return false;
    for (int axis = 0; axis < rank; ++axis) arm[axis] = cloud.point(other)[axis] - x[axis];
    if (is_blocked(arm, walls, radii)) return true;
    // A longer arm through a gap has a shorter one beside it.
    const auto shortens = [&](const auto& point) { return is_beside(arm, point, 0); };
    if (row < first_leak_ && std::none_of(free.colwise().begin(), free.colwise().end(), shortens) &&
        passes_between(arm, walls, free)) {
      for (std::uint32_t seen = first_leak_; row < seen && !first_leak_.compare_exchange_weak(seen, row);) {
      }
    }
    return false;
  });
}

void CloudWalls::warn_of_leaks(Journal& journal) const {
  if (first_leak_ == INWARD_NO_NODE) return;
  journal.warn(
      fmt::format("the front passes between obstacle points near {}, where the neighborhood is too wide to "
                  "tell a wall from a door. If it is a wall, u is too low behind it: make it thicker, or "
                  "put more points in it",
                  problem_.domain.describe(first_leak_)));
}

}  // namespace inward
