// Along the normals p + t q, a point y crosses the plane at t = -a / b, where a = p.(y - x) and b = q.(y -
// x). A histogram of the crossings gives the half-space's weight at every edge between its bins.
//
// The edges are in general position. An exact sweep would also find the slivers that rounding opens between
// points that are coplanar in decimal, and so would fall below the table's true depth.
#include "commands/depth/halfspace_descent.hpp"

#include <array>
#include <cmath>

namespace inward {
namespace {

// Bins are even in t / (focus + |t|): they cover a half circle, and are a sixteenth of a degree wide near p.
constexpr int half_bins = 256;
constexpr double focus = 0.28;

// Edge e, from 0 to 2 half_bins - 1, lies between bins e and e + 1. The half makes it miss t = 0 and
// infinity.
double tangent_at(int edge) {
  const double squashed = (edge + 0.5) / half_bins - 1;
  return focus * squashed / (1 - std::abs(squashed));
}

}  // namespace

std::uint32_t descend(const Eigen::Ref<const Eigen::MatrixXd>& coordinates,
                      std::span<const std::uint32_t> weights, const Eigen::VectorXd& x, Eigen::VectorXd p,
                      const Eigen::MatrixXd& turns, std::uint32_t floor) {
  const Eigen::MatrixXd offsets = coordinates.rowwise() - x.transpose();
  Eigen::VectorXd a = offsets * p, b, q;
  Eigen::VectorXi bin_of(offsets.rows());
  std::int64_t least = std::numeric_limits<std::uint32_t>::max();
  for (Eigen::Index turn = 0; turn < turns.cols() && least > floor; ++turn) {
    q = (turns.col(turn) - turns.col(turn).dot(p) * p).normalized();
    b.noalias() = offsets * q;
    for (Eigen::Index j = 0; j < offsets.rows(); ++j) {
      const double size = focus * std::abs(b[j]) + std::abs(a[j]) + std::numeric_limits<double>::min();
      const double squashed = -a[j] * std::copysign(1.0, b[j]) / size;
      bin_of[j] = static_cast<int>(half_bins * squashed + (half_bins + 0.5));
    }
    std::array<std::int64_t, 2 * half_bins + 1> change{};
    std::int64_t weight = 0;  // at t = -infinity
    for (Eigen::Index j = 0; j < offsets.rows(); ++j) {
      if (b[j] == 0) [[unlikely]] {
        weight += a[j] <= 0 ? weights[j] : 0;
        continue;
      }
      const std::int64_t leaving = static_cast<std::int64_t>(b[j] > 0) * weights[j];
      weight += leaving;
      change[bin_of[j]] += weights[j] - 2 * leaving;
    }

    // Among equals the first is taken. It is at the edge of a level patch, where the next turn may find a
    // drop.
    std::int64_t lightest = least + 1;
    int best = -1;
    for (int edge = 0; edge < 2 * half_bins; ++edge) {
      weight += change[edge];
      if (weight >= lightest) continue;
      lightest = weight;
      best = edge;
    }
    if (best < 0) continue;
    least = lightest;
    const double t = tangent_at(best), length = std::sqrt(1 + t * t);
    p = (p + t * q) / length;
    a = (a + t * b) / length;
  }
  return static_cast<std::uint32_t>(least);
}

}  // namespace inward
