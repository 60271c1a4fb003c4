// Which directions are adjacent: by their angle in 2-D, and in 3-D by the convex hull of their unit vectors,
// whose faces are their Delaunay triangles.
#pragma once

#include <inward/layout.hpp>

#include <array>
#include <cmath>
#include <vector>

namespace inward {

// It is built for every point of a cloud, so it is made to be used again with no allocation.
class SphereHull {
 public:
  using Triangle = std::array<int, 3>;

  // A vertex below 0 stands for a gap: no vector is within 60 degrees or so.
  // Of vectors with one direction, only the first is used.
  void build(const Patch& patch, std::span<const int> neighbours) {
    // The hull starts as a tetrahedron about the origin that is too small to touch any acute face.
    constexpr double s = 0.28;
    points_.assign({{s, s, s}, {s, -s, -s}, {-s, s, -s}, {-s, -s, s}});
    for (const int j : neighbours) {
      const Vector offset = patch.offset(j);
      const double scale = 1 / std::sqrt(dot(offset, offset));
      points_.push_back({offset[0] * scale, offset[1] * scale, offset[2] * scale});
    }
    faces_.assign(
        {{{0, 1, 2}, {1, 3, 2}}, {{0, 3, 1}, {2, 3, 0}}, {{0, 2, 3}, {0, 3, 1}}, {{1, 3, 2}, {1, 2, 0}}});
    for (Face& face : faces_) set_plane(face);
    by_vertex_.assign(points_.size(), 0);
    for (int point = gaps; point < static_cast<int>(points_.size()); ++point) insert(point);
  }

  // Calls visit(triangle), with indices into `neighbours`.
  template <class Visit>
  void for_each_face(Visit visit) const {
    for (const Face& face : faces_) {
      if (face.is_live())
        visit(Triangle{face.corners[0] - gaps, face.corners[1] - gaps, face.corners[2] - gaps});
    }
  }

  // Calls visit(polygon) with all the vectors in the plane of each face that has no gap. Unlike the
  // triangles, these have all the symmetries of a lattice.
  template <class Visit>
  void for_each_polygon(Visit visit) const {
    std::vector<int> polygon;
    for (const Face& face : faces_) {
      if (!face.is_live() || *std::min_element(face.corners.begin(), face.corners.end()) < gaps) continue;
      const double tolerance = 1e-11 * std::sqrt(dot(face.normal, face.normal));
      polygon.clear();
      for (int point = gaps; point < static_cast<int>(points_.size()); ++point) {
        if (std::abs(height(face, point)) <= tolerance) polygon.push_back(point - gaps);
      }
      visit(polygon);
    }
  }

 private:
  static constexpr int gaps = 4;
  // Heights are volumes, with rounding errors near 1e-16.
  static constexpr double flat = 1e-14;
  using Point = std::array<double, 3>;

  // Edge i runs from corner i to the next, anticlockwise from outside, and the face across[i] shares it.
  struct Face {
    Triangle corners, across;
    Point normal = {};
    double level = 0;

    bool is_live() const { return level < 1e30; }
  };

  struct Edge {
    int from, to, outside;
  };

  double height(const Face& face, int point) const {
    const Point& p = points_[point];
    return face.normal[0] * p[0] + face.normal[1] * p[1] + face.normal[2] * p[2] - face.level;
  }

  void set_plane(Face& face) const {
    const Point &a = points_[face.corners[0]], &b = points_[face.corners[1]], &c = points_[face.corners[2]];
    const Point u{b[0] - a[0], b[1] - a[1], b[2] - a[2]}, v{c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    face.normal = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
    face.level = face.normal[0] * a[0] + face.normal[1] * a[1] + face.normal[2] * a[2];
  }

  void insert(int point) {
    int seen = static_cast<int>(faces_.size());
    while (seen-- > 0 && !(height(faces_[seen], point) > flat)) {
    }
    if (seen < 0) return;
    // The faces that see the point, and the edges around them.
    free_.assign(1, seen);
    horizon_.clear();
    faces_[seen].level = 1e40;
    for (std::size_t i = 0; i < free_.size(); ++i) {
      const Face& face = faces_[free_[i]];
      for (int edge = 0; edge < 3; ++edge) {
        Face& other = faces_[face.across[edge]];
        if (height(other, point) > flat) {
          other.level = 1e40;
          free_.push_back(face.across[edge]);
        } else if (other.is_live()) {
          horizon_.push_back({face.corners[edge], face.corners[edge == 2 ? 0 : edge + 1], face.across[edge]});
        }
      }
    }
    while (free_.size() < horizon_.size()) {
      free_.push_back(static_cast<int>(faces_.size()));
      faces_.emplace_back();
    }
    for (std::size_t i = 0; i < horizon_.size(); ++i) by_vertex_[horizon_[i].from] = free_[i];
    for (std::size_t i = 0; i < horizon_.size(); ++i) {
      const Edge edge = horizon_[i];
      Face &face = faces_[free_[i]], &outside = faces_[edge.outside];
      face.corners = {edge.from, edge.to, point};
      face.across[0] = edge.outside;
      face.across[1] = by_vertex_[edge.to];
      faces_[by_vertex_[edge.to]].across[2] = free_[i];
      outside.across[outside.corners[0] == edge.to ? 0 : outside.corners[1] == edge.to ? 1 : 2] = free_[i];
      set_plane(face);
    }
  }

  std::vector<Point> points_;
  std::vector<Face> faces_;
  std::vector<int> free_, by_vertex_;
  std::vector<Edge> horizon_;
};

// It rises with the angle of a vector in the plane, from 0 to 4.
inline double turn(Vector offset) {
  const double share = offset[0] / (std::abs(offset[0]) + std::abs(offset[1]));
  return offset[1] >= 0 ? 1 - share : 3 + share;
}

}  // namespace inward
