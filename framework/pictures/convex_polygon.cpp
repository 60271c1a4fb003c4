#include "pictures/convex_polygon.hpp"

namespace inward {
namespace {

bool turns_left(Point2 a, Point2 b, Point2 c) {
  return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
}

// Sutherland and Hodgman's step: keeps the side on which sign * (coordinate - bound) is not negative.
std::vector<Point2> cut(const std::vector<Point2>& polygon, int axis, double bound, double sign) {
  const auto kept = [&](Point2 point) { return sign * (point[axis] - bound) >= 0; };
  std::vector<Point2> result;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    Point2 a = polygon[i], b = polygon[(i + 1) % polygon.size()];
    if (kept(a)) result.push_back(a);
    if (kept(a) == kept(b)) continue;
    if (!kept(a)) std::swap(a, b);  // measured from the near end, since the other may be very far
    Point2 crossing{bound, bound};
    crossing[1 - axis] = a[1 - axis] + (bound - a[axis]) / (b[axis] - a[axis]) * (b[1 - axis] - a[1 - axis]);
    result.push_back(crossing);
  }
  return result;
}

}  // namespace

// Andrew's monotone chain.
std::vector<Point2> hull_of_sorted(std::span<const Point2> points) {
  if (points.size() < 2) return {points.begin(), points.end()};
  std::vector<Point2> hull;
  const auto chain = [&](const auto& begin, const auto& end) {
    const std::size_t base = hull.size();
    for (auto point = begin; point != end; ++point) {
      while (hull.size() >= base + 2 && !turns_left(hull[hull.size() - 2], hull.back(), *point))
        hull.pop_back();
      hull.push_back(*point);
    }
    hull.pop_back();
  };
  chain(points.begin(), points.end());
  chain(points.rbegin(), points.rend());
  return hull;
}

std::vector<Point2> clipped(std::vector<Point2> polygon, Range x, Range y) {
  polygon = cut(cut(polygon, 0, x.low, 1), 0, x.high, -1);
  return cut(cut(polygon, 1, y.low, 1), 1, y.high, -1);
}

}  // namespace inward
