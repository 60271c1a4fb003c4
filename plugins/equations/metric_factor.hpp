// A Riemannian metric at one node, as the matrix L with M = L L^T.
#pragma once

#include <inward/schemes/cone_geometry.hpp>
#include <inward/setup.hpp>

#include <optional>

namespace inward::metric {

// Cholesky's factor of a matrix of up to 3 x 3, which the identity fills out.
struct Factor {
  double xx, yx, yy, zx, zy, zz;

  // `entry(k)` is component k of the matrix. There is no factor unless it is symmetric and positive definite.
  static std::optional<Factor> of(int rank, const auto& entry) {
    const auto m = [&](int i, int j) { return i < rank ? entry(i * rank + j) : i == j ? 1.0 : 0.0; };
    for (int i = 1; i < rank; ++i) {
      for (int j = 0; j < i; ++j) {
        // The bound lets through a matrix that was made in single precision.
        if (std::abs(m(i, j) - m(j, i)) > 1e-5 * (m(i, i) + m(j, j))) return std::nullopt;
      }
    }
    Factor l{};
    l.xx = std::sqrt(m(0, 0));
    l.yx = m(1, 0) / l.xx;
    l.zx = m(2, 0) / l.xx;
    l.yy = std::sqrt(m(1, 1) - l.yx * l.yx);
    l.zy = (m(2, 1) - l.zx * l.yx) / l.yy;
    l.zz = std::sqrt(m(2, 2) - l.zx * l.zx - l.zy * l.zy);
    return l.xx > 0 && l.yy > 0 && l.zz > 0 ? std::optional(l) : std::nullopt;
  }

  // L^T d, whose length is that of d in the metric.
  cone::Point map(cone::Point d) const {
    return {xx * d.x + yx * d.y + zx * d.z, yy * d.y + zy * d.z, zz * d.z};
  }

  // L^-1 g, whose length is the left side of the equation for the gradient g.
  cone::Point solve(cone::Point g) const {
    const double x = g.x / xx, y = (g.y - yx * x) / yy;
    return {x, y, (g.z - zx * x - zy * y) / zz};
  }
};

inline cone::Point padded(Vector v) { return {v[0], v.size() > 1 ? v[1] : 0, v.size() > 2 ? v[2] : 0}; }

// The greatest length of a unit step over the least, by power iteration on M and on its inverse.
inline double anisotropy(const Factor& l, int rank) {
  const auto largest = [&](const auto& apply) {
    // The Gram matrix of the images of the axes has the eigenvalues of M, or of its inverse.
    const cone::Point axes[] = {apply({1, 0, 0}), apply({0, rank > 1 ? 1.0 : 0, 0}),
                                apply({0, 0, rank > 2 ? 1.0 : 0})};
    cone::Point v = *std::max_element(axes, axes + 3, [](auto a, auto b) { return dot(a, a) < dot(b, b); });
    double eigenvalue = 0;
    for (int step = 0; step < 8; ++step) {
      v = (1 / std::sqrt(dot(v, v))) * v;
      v = dot(axes[0], v) * axes[0] + dot(axes[1], v) * axes[1] + dot(axes[2], v) * axes[2];
      eigenvalue = std::sqrt(dot(v, v));
    }
    return eigenvalue;
  };
  return std::sqrt(largest([&](cone::Point d) { return l.map(d); }) *
                   largest([&](cone::Point d) { return l.solve(d); }));
}

// For metrics that are close, the root of the sum of (log e)^2 over the eigenvalues e of A^-1 B.
inline double change(const Factor& a, const Factor& b) {
  const auto trace = [](const Factor& first, const Factor& second) {
    double sum = 0;
    for (const cone::Point column :
         {cone::Point{second.xx, second.yx, second.zx}, {0, second.yy, second.zy}, {0, 0, second.zz}})
      sum += dot(first.solve(column), first.solve(column));
    return sum;
  };
  return std::sqrt(std::max(0.0, trace(a, b) + trace(b, a) - 6));
}

}  // namespace inward::metric
