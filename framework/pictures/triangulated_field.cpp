#include "pictures/triangulated_field.hpp"

#include <algorithm>
#include <boost/polygon/voronoi.hpp>
#include <cmath>

namespace inward {
namespace {

// A triangle spans a gap if its longest side is this many times the median. In a uniform sample, hardly any
// but the slivers along the hull do.
constexpr double gap_ratio = 3;
constexpr double integer_steps = 1 << 16;  // in one cell: Boost.Polygon is exact, and takes integers

struct Vertex {
  Point2 at;  // in cells
  double value;
};
using Triangle = std::array<const Vertex*, 3>;

// At most one for each block of cells, since finer detail cannot be seen.
std::vector<Vertex> thinned(std::span<const Point2> points, std::span<const double> values, Point2 first,
                            Point2 spacing, std::size_t size) {
  constexpr std::size_t block = 2;
  std::vector<bool> taken(size * size);
  std::vector<Vertex> vertices;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Point2 at{(points[k][0] - first[0]) / spacing[0], (points[k][1] - first[1]) / spacing[1]};
    if (!(at[0] >= 0 && at[0] <= size - 1 && at[1] >= 0 && at[1] <= size - 1)) continue;
    const std::size_t cell =
        static_cast<std::size_t>(at[0]) / block * size + static_cast<std::size_t>(at[1]) / block;
    if (!taken[cell]) vertices.push_back({at, values[k]});
    taken[cell] = true;
  }
  return vertices;
}

// The sites round a Voronoi vertex make a Delaunay face. It has more than three where they share a circle.
std::vector<Triangle> delaunay(const std::vector<Vertex>& vertices) {
  boost::polygon::default_voronoi_builder builder;
  for (const Vertex& vertex : vertices)
    builder.insert_point(std::lround(vertex.at[0] * integer_steps),
                         std::lround(vertex.at[1] * integer_steps));
  boost::polygon::voronoi_diagram<double> diagram;
  builder.construct(&diagram);
  std::vector<Triangle> triangles;
  for (const auto& centre : diagram.vertices()) {
    const auto site = [&](const auto* edge) { return &vertices[edge->cell()->source_index()]; };
    const auto* start = centre.incident_edge();
    for (const auto* edge = start->rot_next(); edge->rot_next() != start; edge = edge->rot_next())
      triangles.push_back({site(start), site(edge), site(edge->rot_next())});
  }
  return triangles;
}

double longest_side(const Triangle& t) {
  const auto side = [&](int a, int b) {
    return std::hypot(t[a]->at[0] - t[b]->at[0], t[a]->at[1] - t[b]->at[1]);
  };
  return std::max({side(0, 1), side(1, 2), side(2, 0)});
}

double twice_area(Point2 a, Point2 b, Point2 c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

void fill(Array& field, const Triangle& triangle) {
  const Point2 a = triangle[0]->at, b = triangle[1]->at, c = triangle[2]->at;
  const double area = twice_area(a, b, c), base = triangle[0]->value;
  if (area == 0) return;
  const auto [left, right] = std::minmax({a[0], b[0], c[0]});
  const auto [bottom, top] = std::minmax({a[1], b[1], c[1]});
  for (std::size_t i = std::ceil(left); i <= right; ++i) {
    for (std::size_t j = std::ceil(bottom); j <= top; ++j) {
      const Point2 node{static_cast<double>(i), static_cast<double>(j)};
      const double s = twice_area(a, node, c) / area, t = twice_area(a, b, node) / area;
      if (std::min({s, t, 1 - s - t}) < -1e-9) continue;
      field.values[i * field.shape[1] + j] =
          base + s * (triangle[1]->value - base) + t * (triangle[2]->value - base);
    }
  }
}

}  // namespace

Array triangulated_field(std::span<const Point2> points, std::span<const double> values, Point2 first,
                         Point2 spacing, std::size_t size) {
  Array field{{size, size}, std::vector<double>(size * size, NAN)};
  const std::vector<Vertex> vertices = thinned(points, values, first, spacing, size);
  const std::vector<Triangle> triangles = delaunay(vertices);
  if (triangles.empty()) return field;
  std::vector<double> sides(triangles.size());
  std::transform(triangles.begin(), triangles.end(), sides.begin(), longest_side);
  const auto median = sides.begin() + sides.size() / 2;
  std::nth_element(sides.begin(), median, sides.end());
  for (const Triangle& triangle : triangles)
    if (longest_side(triangle) <= gap_ratio * *median) fill(field, triangle);
  return field;
}

}  // namespace inward
