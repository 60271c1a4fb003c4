#include "commands/flow/redistance.hpp"

#include <algorithm>
#include <cmath>

#include "commands/flow/band.hpp"
#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

template <int Dimension>
class Redistancer {
 public:
  Redistancer(const Domain& grid, std::span<const double> phi, double cap)
      : phi_(phi), shape_(extents(grid)), strides_{shape_[1] * shape_[2], shape_[2], 1}, cap_(cap) {
    std::ranges::copy(grid.spacing, spacing_.begin());
    widest_ = std::ranges::max(grid.spacing);
  }

  // Order 1 needs many points, since it measures to the points themselves.
  std::vector<double> distances(int order) {
    const int lines = order == 2 ? 1 : Dimension == 2 ? 8 : 2;
    layers_.resize(shape_[0]);
    parallel_ranges(layers_.size(), 4, [&](std::ptrdiff_t first, std::ptrdiff_t last) {
      for (std::ptrdiff_t i = first; i < last; ++i) {
        find_crossings(i, lines);
        for (Crossing& crossing : layers_[i]) {
          if (order == 2) crossing.normal = tangent_plane(crossing.at).normal;
        }
      }
    });
    std::vector<double> result(phi_.size());
    parallel_ranges(layers_.size(), 4, [&](std::ptrdiff_t first, std::ptrdiff_t last) {
      std::vector<const Crossing*> nearest(strides_[0]);
      for (std::ptrdiff_t i = first; i < last; ++i)
        measure_layer(i, order, nearest, &result[i * strides_[0]]);
    });
    return result;
  }

 private:
  using Point = std::array<double, Dimension>;  // from node 0
  struct Crossing {
    Point at, normal;
  };
  struct Plane {
    Point normal;
    double height;  // of the point above the zero set
  };

  // Where the interpolant is 0 on lines along the axes, `lines` to a cell, from layer i to the next. The
  // nearest such point is the nearest point of the other sign on those lines, which is why the distance is
  // monotone.
  void find_crossings(std::ptrdiff_t i, int lines) {
    constexpr int last = Dimension - 1, corners = 1 << Dimension;
    for (std::ptrdiff_t j = 0; j < (Dimension == 3 ? shape_[1] : 1); ++j) {
      std::array<const double*, corners / 2> rows;
      for (int r = 0; r < corners / 2; ++r) {
        rows[r] = &phi_[std::min(i + (r & 1), shape_[0] - 1) * strides_[0] +
                        std::min(j + (r >> 1), shape_[1] - 1) * strides_[1]];
      }
      const auto inside = [&](std::ptrdiff_t k) {
        int count = 0;
        for (const double* row : rows) count += row[k] > 0 ? 1 : 0;
        return count;
      };
      int here = inside(0);
      for (std::ptrdiff_t k = 0; k < shape_[last]; ++k) {
        const std::ptrdiff_t next = std::min(k + 1, shape_[last] - 1);
        const int count = here + inside(next);
        here = count - here;
        if (count == 0 || count == corners) continue;
        std::array<double, corners> values;
        for (int c = 0; c < corners; ++c) values[c] = rows[c % (corners / 2)][c < corners / 2 ? k : next];
        cross_cell(Dimension == 3 ? Cell{i, j, k} : Cell{i, k, 0}, values, lines);
      }
    }
  }

  // Bit a of a corner's number is its step along axis a.
  void cross_cell(const Cell& cell, const std::array<double, 1 << Dimension>& values, int lines) {
    for (int axis = 0; axis < Dimension; ++axis) {
      for (int line = 0; line < (Dimension == 2 ? lines : lines * lines); ++line) {
        Point share{};
        for (int other = 1, rest = line; other < Dimension; ++other, rest /= lines)
          share[(axis + other) % Dimension] = static_cast<double>(rest % lines) / lines;
        std::array<double, 2> ends{};
        for (int c = 0; c < 1 << Dimension; ++c) {
          double weight = 1;
          for (int a = 0; a < Dimension; ++a)
            weight *= a == axis ? 1 : (c >> a & 1) != 0 ? share[a] : 1 - share[a];
          ends[c >> axis & 1] += weight * values[c];
        }
        if ((ends[0] > 0) == (ends[1] > 0)) continue;
        share[axis] = ends[0] / (ends[0] - ends[1]);
        Crossing& crossing = layers_[cell[0]].emplace_back();
        for (int a = 0; a < Dimension; ++a)
          crossing.at[a] = (static_cast<double>(cell[a]) + share[a]) * spacing_[a];
      }
    }
  }

  void measure_layer(std::ptrdiff_t i, int order, std::vector<const Crossing*>& nearest, double* out) const {
    // The nearest crossing may be further than the front.
    const double radius = order == 2 ? std::hypot(cap_, widest_) : cap_;
    std::fill_n(out, strides_[0], radius * radius);
    const auto layers = static_cast<std::ptrdiff_t>(radius / spacing_[0]) + 1;
    for (std::ptrdiff_t from = std::max<std::ptrdiff_t>(i - layers, 0);
         from < std::min(i + layers, shape_[0]); ++from) {
      for (const Crossing& crossing : layers_[from]) {
        const double gap = static_cast<double>(i) * spacing_[0] - crossing.at[0];
        spread<1>(crossing, gap * gap, radius * radius, out, nearest.data());
      }
    }
    for (std::ptrdiff_t n = 0; n < strides_[0]; ++n) {
      const double sign = phi_[i * strides_[0] + n] > 0 ? 1 : -1;
      if (out[n] >= radius * radius) {
        out[n] = sign * cap_;
        continue;
      }
      // A node keeps its sign, however often this is done to a front that presses on it.
      const double rough = std::max(std::sqrt(out[n]), 1e-9 * widest_);
      const Cell cell{i, n / shape_[2], n % shape_[2]};
      out[n] = sign * std::min(order == 2 ? polished(cell, sign, *nearest[n], rough) : rough, cap_);
    }
  }

  // Offers the crossing to the nodes of a layer, or of a row, which is `squared` away from it.
  template <int Axis>
  void spread(const Crossing& crossing, double squared, double limit, double* best,
              const Crossing** nearest) const {
    if (squared >= limit) return;
    const double half = std::sqrt(limit - squared), h = spacing_[Axis], centre = crossing.at[Axis];
    const int low = static_cast<int>(std::max((centre - half) / h + 1, 0.0));
    const int high = std::min(static_cast<int>((centre + half) / h), static_cast<int>(shape_[Axis]) - 1);
    for (int k = low; k <= high; ++k) {
      const double gap = k * h - centre, sum = squared + gap * gap;
      if constexpr (Axis + 1 < Dimension) {
        spread<Axis + 1>(crossing, sum, limit, best + k * strides_[Axis], nearest + k * strides_[Axis]);
      } else {
        const double before = best[k];
        const Crossing* choices[] = {nearest[k], &crossing};
        nearest[k] = choices[sum < before ? 1 : 0];
        best[k] = std::min(sum, before);
      }
    }
  }

  // Slides along the crossing's tangent to the node's foot, and measures to the tangent plane there. The
  // error is of fourth order. Where the front is not smooth, the result stays near the rough one.
  double polished(const Cell& cell, double sign, const Crossing& crossing, double rough) const {
    constexpr double slack = 0.25;
    Point x, foot;
    double height = 0;
    for (int a = 0; a < Dimension; ++a) {
      x[a] = static_cast<double>(cell[a]) * spacing_[a];
      height += (x[a] - crossing.at[a]) * crossing.normal[a];
    }
    double slide = 0;
    for (int a = 0; a < Dimension; ++a) {
      foot[a] = x[a] - height * crossing.normal[a];
      slide += (foot[a] - crossing.at[a]) * (foot[a] - crossing.at[a]);
    }
    // Beyond a corner, the crossing is itself the foot.
    if (!(slide <= widest_ * widest_)) return rough;
    const Plane plane = tangent_plane(foot);
    double distance = plane.height;
    for (int a = 0; a < Dimension; ++a) distance += (x[a] - foot[a]) * plane.normal[a];
    if (!std::isfinite(distance)) return rough;
    return std::clamp(sign * distance, std::max(std::abs(height) - slack * widest_, rough / 64),
                      rough + slack * widest_);
  }

  // Of Lagrange's cubic along each axis. It is NaN where that is flat.
  Plane tangent_plane(const Point& point) const {
    std::array<std::array<double, 4>, Dimension> weights, slopes;
    std::array<std::array<std::ptrdiff_t, 4>, Dimension> places;
    for (int a = 0; a < Dimension; ++a) {
      const double cells = point[a] / spacing_[a];
      const auto base = static_cast<std::ptrdiff_t>(cells + 1024) - 1024;
      const double t = cells - static_cast<double>(base), u = t + 1, v = t - 1, w = t - 2, sixth = 1.0 / 6;
      weights[a] = {-t * v * w * sixth, u * v * w / 2, -u * t * w / 2, u * t * v * sixth};
      slopes[a] = {-(t * v + t * w + v * w) * sixth, (u * v + u * w + v * w) / 2,
                   -(u * t + u * w + t * w) / 2, (u * t + u * v + t * v) * sixth};
      for (int k = 0; k < 4; ++k) places[a][k] = mirrored(base - 1 + k, shape_[a]) * strides_[a];
    }
    // Each axis in turn, from the last: the value, and then the derivatives.
    const auto reduce = [&]<int Axis>(const auto& self, std::ptrdiff_t offset) {
      std::array<double, Dimension - Axis + 1> sums{};
      for (int k = 0; k < 4; ++k) {
        std::array<double, Dimension - Axis> inner;
        if constexpr (Axis + 1 == Dimension) {
          inner = {phi_[offset + places[Axis][k]]};
        } else {
          inner = self.template operator()<Axis + 1>(self, offset + places[Axis][k]);
        }
        sums[0] += weights[Axis][k] * inner[0];
        sums[1] += slopes[Axis][k] * inner[0];
        for (std::size_t m = 1; m < inner.size(); ++m) sums[m + 1] += weights[Axis][k] * inner[m];
      }
      return sums;
    };
    const auto sums = reduce.template operator()<0>(reduce, 0);
    Plane plane;
    double squared = 0;
    for (int a = 0; a < Dimension; ++a) {
      plane.normal[a] = sums[a + 1] / spacing_[a];
      squared += plane.normal[a] * plane.normal[a];
    }
    const double scale = 1 / std::sqrt(squared);
    for (double& component : plane.normal) component *= scale;
    plane.height = sums[0] * scale;
    return plane;
  }

  std::span<const double> phi_;
  Cell shape_, strides_;
  Point spacing_;
  double cap_, widest_;
  std::vector<std::vector<Crossing>> layers_;
};

}  // namespace

void redistance(const Domain& grid, std::span<double> phi, double cap, int order) {
  std::ranges::copy(grid.dimension == 2 ? Redistancer<2>(grid, phi, cap).distances(order)
                                        : Redistancer<3>(grid, phi, cap).distances(order),
                    phi.begin());
}

}  // namespace inward::flows
