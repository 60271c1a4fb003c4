// The nearest point of a cloud in each of some cones of directions, however far it is.
#pragma once

#include <inward/search.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

namespace inward {

// Unit vectors that are spread evenly, in up to four dimensions: equal angles, Fibonacci's spiral, and
// Alexa's super-Fibonacci spiral. In one dimension there are two.
inline std::vector<double> spread_units(int count, int dimension) {
  constexpr double turn = 2 * std::numbers::pi, psi = 1.533751168755204;  // psi^4 = psi + 4
  if (dimension == 1) return {1, -1};
  std::vector<double> units;
  const auto add_pair = [&](double radius, double angle) {
    units.insert(units.end(), {radius * std::cos(angle), radius * std::sin(angle)});
  };
  for (int i = 0; i < count; ++i) {
    const double share = (i + 0.5) / count;
    if (dimension == 2) {
      add_pair(1, turn * i / count);
    } else if (dimension == 3) {
      add_pair(2 * std::sqrt(share * (1 - share)), turn * i * std::numbers::phi);
      units.push_back(1 - 2 * share);
    } else {
      add_pair(std::sqrt(share), turn * (i + 0.5) / std::numbers::sqrt2);
      add_pair(std::sqrt(1 - share), turn * (i + 0.5) / psi);
    }
  }
  return units;
}

// The rows that lie farthest along some of these unit vectors, in rising order. x is any point of the cloud.
inline std::vector<std::uint32_t> outline_rows(const CloudSearch& search, Vector x, Vector units) {
  std::vector<std::uint32_t> rows;
  for (std::size_t first = 0; first < units.size(); first += x.size()) {
    const Vector unit = units.subspan(first, x.size());
    std::pair<double, std::uint32_t> best{infinity, 0};  // minus its height
    search.walk(x, [&](const inward_cell& cell) {
      double top = 0;
      for (std::size_t axis = 0; axis < x.size(); ++axis)
        top += unit[axis] * (unit[axis] > 0 ? cell.upper : cell.lower)[axis];
      if (-top > best.first) return false;
      for (std::size_t i = 0; cell.is_leaf != 0 && i < cell.count; ++i)
        best = std::min(best, {-dot(unit, {cell.points + i * x.size(), x.size()}), cell.rows[i]});
      return true;
    });
    rows.push_back(best.second);
  }
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

// Cone c has the directions that are nearest to spread_units' vector c, as a table
// gives them. The search is exact, except that it may pass over a far point at the very edge of a cone.
// Distances that agree to six digits are tied, so that rounding does not decide on a lattice.
class ConeSearch {
 public:
  static constexpr int most_dimensions = 4, most_cones = 1024;

  // What a cone holds. The row is INWARD_NO_NODE if it is empty.
  struct Found {
    std::uint32_t row;
    double distance;  // from the sphere
  };

  // Each cone takes the point that is nearest to the sphere of this radius about x, of those that are over
  // `least` and at most `most` from x.
  struct Range {
    double radius = 0, least = 0, most = infinity;
  };

  ConeSearch(CloudSearch search, int dimension, int count) : search_(search), rank_(dimension) {
    if (dimension > most_dimensions || count > most_cones || count < 2 * dimension) {
      throw std::invalid_argument(
          "a search in cones takes up to 4 dimensions, and from twice the dimension to " +
          std::to_string(most_cones) + " cones");
    }
    axes_ = spread_units(count, dimension);
    count_ = static_cast<int>(axes_.size()) / dimension;
    with_rank([&](auto rank) { make_table<rank>(); });
  }

  int count() const { return count_; }

  // One for each cone.
  void find(Vector x, Range range, std::vector<Found>& found) const {
    with_rank([&](auto rank) { Pass<rank>(*this, x, range).run(found); });
  }

  // The nearest in each cone. Near copies of x would hide what lies beyond them, so with `inner` above 0 it
  // leaves out the points nearer than that share of the median distance, and a clump that is just a speck.
  void surround(Vector x, double inner, std::vector<Found>& found, double most = infinity) const {
    thread_local std::vector<double> distances;
    for (Range range{.most = most};;) {
      find(x, range, found);
      distances.clear();
      for (const Found& near : found) {
        if (near.row != INWARD_NO_NODE) distances.push_back(near.distance);
      }
      if (distances.empty() || inner == 0) return;
      const double nearest = std::ranges::min(distances);
      const auto is_far = [&](double distance) { return inner * distance > nearest; };
      if (2 * std::ranges::count_if(distances, is_far) > std::ssize(distances)) {
        const auto median = distances.begin() + (std::ssize(distances) - 1) / 2;
        std::ranges::nth_element(distances, median);
        range.least = 1.001 * inner * *median;
      } else if (const double size = clump_size * nearest; range.least < size && is_speck(x, size)) {
        range.least = size;
      } else {
        return;
      }
    }
  }

 private:
  template <int Rank>
  using Offset = std::array<double, Rank>;

  // A clump of a few thousand near copies is within this many times the distance to the nearest.
  static constexpr double clump_size = 300;

  // Whether the points within `size` of x are a small share of the cloud, and all others are far beyond them.
  bool is_speck(Vector x, double size) const {
    constexpr double beyond = 10, share = 1.0 / 16;
    double total = 0, inside = 0;
    bool alone = true;
    search_.walk(x, [&](const inward_cell& cell) {
      total = std::max<double>(total, cell.count);
      if (!alone || cell.squared > std::pow(beyond * size, 2)) return false;
      double farthest = 0;
      for (int axis = 0; axis < rank_; ++axis)
        farthest += std::pow(std::max(x[axis] - cell.lower[axis], cell.upper[axis] - x[axis]), 2);
      inside += farthest <= size * size ? cell.count : 0;
      for (std::size_t i = 0; farthest > size * size && cell.is_leaf != 0 && i < cell.count; ++i) {
        const double distance = std::sqrt(squared_distance(x.data(), cell.points + i * rank_, rank_));
        inside += distance <= size ? 1 : 0;
        alone = alone && (distance <= size || distance > beyond * size);
      }
      alone = alone && inside <= share * total;
      return farthest > size * size;
    });
    return alone;
  }

  template <class Body>
  void with_rank(const Body& body) const {
    if (rank_ == 1) return body(std::integral_constant<int, 1>());
    if (rank_ == 2) return body(std::integral_constant<int, 2>());
    if (rank_ == 3) return body(std::integral_constant<int, 3>());
    body(std::integral_constant<int, 4>());
  }

  // A direction is scaled so that the sizes of its components sum to 1. The sign of the last one, and the
  // pixel of the others, give its cone. The pixels are odd in number and span a little over -1 to 1, so that
  // no direction of a lattice is on the border of two.
  static constexpr int pixels(int rank) { return rank == 2 ? 1023 : rank == 3 ? 81 : 31; }
  static constexpr double span = 2.00141421;

  template <int Rank>
  int cone_of(const Offset<Rank>& offset) const {
    double sum = 0;
    for (const double component : offset) sum += std::abs(component);
    const double scale = pixels(Rank) / span / sum;
    int pixel = offset[Rank - 1] < 0 ? 1 : 0;
    for (int axis = 0; axis + 1 < Rank; ++axis)
      pixel = pixel * pixels(Rank) + static_cast<int>(pixels(Rank) / 2.0 + scale * offset[axis]);
    return table_[pixel];
  }

  template <int Rank>
  double along_axis(int cone, const Offset<Rank>& offset) const {
    double sum = 0;
    for (int axis = 0; axis < Rank; ++axis) sum += axes_[cone * Rank + axis] * offset[axis];
    return sum;
  }

  template <int Rank>
  int nearest_axis(const Offset<Rank>& offset) const {
    std::pair<double, int> best{-infinity, 0};
    for (int cone = 0; cone < count_; ++cone) best = std::max(best, {along_axis<Rank>(cone, offset), cone});
    return best.second;
  }

  template <int Rank>
  void make_table() {
    constexpr int side = pixels(Rank);
    constexpr double width = span / side;
    table_.resize(2 * static_cast<std::size_t>(std::lround(std::pow(side, Rank - 1))));
    cosines_.assign(count_, 1);
    for (std::size_t pixel = 0; pixel < table_.size(); ++pixel) {
      // It moves by place(axis) pixels from the pixel's lowest corner.
      const double sign = 2 * pixel < table_.size() ? 1 : -1;
      const auto direction = [&](const auto& place) {
        Offset<Rank> offset{};
        offset.back() = sign;
        for (int axis = Rank - 2, rest = static_cast<int>(pixel); axis >= 0; --axis, rest /= side) {
          offset[axis] = (rest % side + place(axis)) * width - span / 2;
          offset.back() -= sign * std::abs(offset[axis]);
        }
        return offset;
      };
      const Offset<Rank> middle = direction([](int /*axis*/) { return 0.5; });
      if (sign * middle.back() < -(Rank - 1) * width / 2) continue;
      const int cone = table_[pixel] = static_cast<std::uint16_t>(nearest_axis<Rank>(middle));
      for (int bits = 0; bits < 1 << (Rank - 1); ++bits) {
        const Offset<Rank> corner = direction([&](int axis) { return bits >> axis & 1; });
        cosines_[cone] =
            std::min(cosines_[cone], along_axis<Rank>(cone, corner) / std::sqrt(dot(corner, corner)));
      }
    }
    for (const double cosine : cosines_) sines_.push_back(std::sqrt(1 - cosine * cosine));
  }

  // First it takes all the points within some depth of the sphere, which settles most cones. Then it walks
  // the tree again, into just those cells that could improve one of the others.
  template <int Rank>
  class Pass {
   public:
    Pass(const ConeSearch& cones, Vector x, Range range) : cones_(cones), range_(range) {
      std::copy_n(x.begin(), Rank, x_.begin());
      std::fill_n(best_.begin(), cones.count_, UINT64_MAX);
    }

    void run(std::vector<Found>& found) {
      cones_.search_.walk(x_, [&](const inward_cell& cell) { return gather(cell); });
      for (int cone = 0; cone < cones_.count_; ++cone) {
        open_[open_count_] = static_cast<std::uint16_t>(cone);
        open_count_ += bound(cone) > depth_ * depth_ ? 1 : 0;
      }
      if (open_count_ > 0) cones_.search_.walk(x_, [&](const inward_cell& cell) { return improve(cell); });
      found.resize(cones_.count_);
      for (int cone = 0; cone < cones_.count_; ++cone)
        found[cone] = {static_cast<std::uint32_t>(best_[cone]), std::sqrt(bound(cone))};
    }

   private:
    // The first walk aims at this many points for each cone. It judges the density by a cell of so many.
    static constexpr double points_per_cone = 5.5;
    static constexpr std::uint32_t points_for_density = 48;
    // A cell with this many points is quicker to take whole than to open.
    static constexpr std::uint32_t block = 64;
    bool is_small(const inward_cell& cell) const {
      return cell.is_leaf != 0 || cell.count <= (cones_.count_ > 48 ? block : block / 2);
    }

    // A key has the leading bits of the squared distance from the sphere, and then the row.
    static std::uint64_t key(double squared, std::uint32_t row) {
      return (std::bit_cast<std::uint64_t>(squared) + (1U << 31)) >> 32 << 32 | row;
    }
    // No point beyond this squared distance can improve the cone.
    double bound(int cone) const {
      return best_[cone] == UINT64_MAX ? infinity : std::bit_cast<double>(best_[cone] >> 32 << 32 | 1U << 31);
    }

    double farthest(const inward_cell& cell) const {
      double squared = 0;
      for (int axis = 0; axis < Rank; ++axis) {
        const double side = std::max(x_[axis] - cell.lower[axis], cell.upper[axis] - x_[axis]);
        squared += side * side;
      }
      return squared;
    }

    void guess_depth(const inward_cell& cell) {
      constexpr double balls[] = {2, std::numbers::pi, 4.19, 4.93};
      double longest = 0, share = 1;
      for (int axis = 0; axis < Rank; ++axis)
        longest = std::max(longest, cell.upper[axis] - cell.lower[axis]);
      for (int axis = 0; axis < Rank && longest > 0; ++axis)
        share *= std::max((cell.upper[axis] - cell.lower[axis]) / longest, 0.25);
      const double volume = share * points_per_cone * cones_.count_ / cell.count / balls[Rank - 1];
      guess_ = {longest, volume};
    }

    void set_depth(double depth) {
      depth_ = depth;
      inner_ = std::max(range_.radius - depth, range_.least);
      inner_ *= inner_;
      outer_ = std::min(range_.radius + depth, range_.most);
      outer_ *= outer_;
    }

    bool gather(const inward_cell& cell) {
      if (depth_ == infinity) {
        if (guess_.first == 0 || cell.count >= points_for_density) guess_depth(cell);
        if (!is_small(cell)) return true;
        const double ball = guess_.first * std::pow(guess_.second, 1.0 / Rank);
        set_depth(ball < range_.radius ? ball * std::pow(ball / range_.radius, Rank - 1) / (2 * Rank) : ball);
      }
      if (cell.squared > outer_ || (inner_ > 0 && farthest(cell) <= inner_)) return false;
      if (!is_small(cell)) return true;
      taken_ += offer(cell, inner_, outer_);
      if (taken_ > 3 * points_per_cone * cones_.count_) {
        set_depth(std::min(depth_, std::sqrt(farthest(cell))) / 2);
        taken_ /= 2;
      }
      return false;
    }

    Offset<Rank> offset_of(const double* point) const {
      Offset<Rank> offset;
      for (int axis = 0; axis < Rank; ++axis) offset[axis] = point[axis] - x_[axis];
      return offset;
    }

    // Returns how many of the cell's points are in the range of squared distances. Each loop is free of
    // branches, which would never be predicted.
    int offer(const inward_cell& cell, double least, double most) {
      int total = 0;
      for (std::size_t first = 0; first < cell.count; first += block) {
        const double* points = cell.points + first * Rank;
        const std::size_t size = std::min<std::size_t>(cell.count - first, block);
        std::array<double, block> squares;
        for (std::size_t i = 0; i < size; ++i)
          squares[i] = squared_distance(points + i * Rank, x_.data(), Rank);
        std::uint64_t in_range = 0;
        for (std::size_t i = size; i-- > 0;)
          in_range = 2 * in_range +
                     (static_cast<unsigned>(squares[i] > least) & static_cast<unsigned>(squares[i] <= most));
        std::array<std::uint64_t, block> keys;
        std::array<int, block> cones;
        int count = 0;
        for (; in_range != 0; in_range &= in_range - 1, ++count) {
          const std::size_t i = std::countr_zero(in_range);
          const double depth = range_.radius > 0 ? std::sqrt(squares[i]) - range_.radius : 0;
          keys[count] = key(range_.radius > 0 ? depth * depth : squares[i], cell.rows[first + i]);
          cones[count] = cones_.cone_of<Rank>(offset_of(points + i * Rank));
        }
        for (int i = 0; i < count; ++i) best_[cones[i]] = std::min(best_[cones[i]], keys[i]);
        total += count;
      }
      return total;
    }

    bool improve(const inward_cell& cell) {
      const double least = range_.least * range_.least, most = range_.most * range_.most,
                   far = farthest(cell);
      if (cell.squared > most || far <= least) return false;
      if (far <= outer_ && (cell.squared > inner_ || inner_ == least)) return false;
      double nearest = cell.squared;
      if (range_.radius > 0) {
        nearest = std::max({std::sqrt(cell.squared) - range_.radius, range_.radius - std::sqrt(far), 0.0});
        nearest *= nearest;
      }
      if (!may_improve(cell, nearest)) return false;
      if (cell.is_leaf != 0) offer(cell, least, most);
      return true;
    }

    // By the ball about the cell, and the round cone about each cone. Those overlap, so a cell that looks
    // small from x counts only for the cone of its centre.
    bool may_improve(const inward_cell& cell, double nearest) const {
      Offset<Rank> centre;
      double squared_radius = 0;
      for (int axis = 0; axis < Rank; ++axis) {
        const double half = (cell.upper[axis] - cell.lower[axis]) / 2;
        centre[axis] = cell.lower[axis] - x_[axis] + half;
        squared_radius += half * half;
      }
      const double squared = dot(centre, centre), small = cones_.sines_[0] / 8;
      if (squared_radius < small * small * squared) return nearest <= bound(cones_.cone_of<Rank>(centre));
      const double radius = std::sqrt(squared_radius),
                   tangent = std::sqrt(std::max(squared - squared_radius, 0.0));
      return std::any_of(open_.begin(), open_.begin() + open_count_, [&](int cone) {
        return (tangent == 0 || cones_.along_axis<Rank>(cone, centre) >=
                                    cones_.cosines_[cone] * tangent - cones_.sines_[cone] * radius) &&
               nearest <= bound(cone);
      });
    }

    const ConeSearch& cones_;
    Offset<Rank> x_;
    Range range_;
    std::pair<double, double> guess_ = {0, 0};  // a length, and the ball's volume in units of it
    double depth_ = infinity, inner_ = 0, outer_ = 0;
    int taken_ = 0, open_count_ = 0;
    std::array<std::uint64_t, most_cones> best_;
    std::array<std::uint16_t, most_cones> open_;
  };

  CloudSearch search_;
  int rank_, count_ = 0;
  std::vector<double> axes_, cosines_, sines_;  // of each cone's axis, and of its widest angle with it
  std::vector<std::uint16_t> table_;
};

}  // namespace inward
