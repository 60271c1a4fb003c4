// A k-d tree over a cloud, with the points stored in the tree's order so that near points are near in memory.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <cmath>
#include <nanoflann.hpp>
#include <numeric>
#include <vector>

namespace inward {

inline constexpr int any_dimension = -1;

// From differences, so that it is as accurate far from the origin as near it. Points coincide if it is 0.
inline double squared_distance(const double* a, const double* b, int dimension) {
  double sum = 0;
  for (int axis = 0; axis < dimension; ++axis) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

// A "place" is a point's position in the tree's order, and a "row" its position in the cloud.
template <int Dimension>
class PointTree {
 public:
  struct Leaf {
    std::uint32_t begin, end;  // places
  };

  PointTree(const Nodes& cloud, std::size_t leaf_size)
      : source_{cloud.point(0).data(), cloud.size(), cloud.dimension()},
        index_(cloud.dimension(), source_, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size)),
        rows_(order_of(index_)) {
    points_.reserve(cloud.size() * dimension());
    for (const std::uint32_t row : rows_) {
      for (const double coordinate : cloud.point(row)) points_.push_back(coordinate);
    }
    source_.points = points_.data();
    std::iota(order_of(index_).begin(), order_of(index_).end(), 0U);
  }

  int dimension() const { return source_.dimension(); }
  const double* point(std::uint32_t place) const { return source_.point(place); }
  std::uint32_t row(std::uint32_t place) const { return rows_[place]; }

  std::vector<Leaf> leaves() const {
    std::vector<Leaf> found;
    for (std::vector pending{root_of(index_)}; !pending.empty();) {
      const auto* node = pending.back();
      pending.pop_back();
      if (node->child1 != nullptr) {
        pending.insert(pending.end(), {node->child2, node->child1});
      } else {
        found.push_back({static_cast<std::uint32_t>(node->node_type.lr.left),
                         static_cast<std::uint32_t>(node->node_type.lr.right)});
      }
    }
    return found;
  }

  // Calls visit(place, squared distance) for every point within sqrt(bound) of x, and perhaps some beyond.
  // `visit` may lower `bound`, and ends the search by returning false.
  template <class Visit>
  void search(const double* x, const double& bound, Visit visit) const {
    struct Results {
      const double& bound;
      Visit& visit;
      // nanoflann's test is strict, and its distance to a cell is rounded.
      double worstDist() const { return bound * (1 + 1e-12) + std::numeric_limits<double>::min(); }
      bool addPoint(double squared, std::uint32_t place) { return visit(place, squared); }
      bool full() const { return true; }
      void sort() {}
    } results{bound, visit};
    index_.findNeighbors(results, x, {});
  }

 private:
  struct Source {
    const double* points;
    std::size_t count;
    int columns;

    int dimension() const { return Dimension == any_dimension ? columns : Dimension; }
    const double* point(std::size_t i) const { return points + i * dimension(); }
    std::size_t kdtree_get_point_count() const { return count; }
    double kdtree_get_pt(std::size_t i, std::size_t axis) const { return point(i)[axis]; }
    bool kdtree_get_bbox(auto& /*box*/) const { return false; }
  };
  using Index =
      nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Source>, Source, Dimension>;

  // nanoflann 1.5 renames these two members.
  static auto& order_of(auto& index) {
    if constexpr (requires { index.vAcc; }) {
      return index.vAcc;
    } else {
      return index.vAcc_;
    }
  }
  static auto* root_of(const auto& index) {
    if constexpr (requires { index.root_node; }) {
      return index.root_node;
    } else {
      return index.root_node_;
    }
  }

  Source source_;
  Index index_;
  std::vector<std::uint32_t> rows_;
  std::vector<double> points_;
};

// Refuses a cloud whose squared distances would overflow.
inline void require_finite_distances(const Nodes& cloud) {
  const double most = std::sqrt(std::numeric_limits<double>::max() / cloud.dimension()) / 16;
  for (std::size_t row = 0; row < cloud.size(); ++row) {
    for (const double coordinate : cloud.point(row)) {
      if (std::abs(coordinate) <= most) continue;
      throw std::invalid_argument("a coordinate is too large to square; scale the points to below 1e150");
    }
  }
}

}  // namespace inward
