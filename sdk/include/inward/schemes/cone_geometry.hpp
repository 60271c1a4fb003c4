// The eikonal equation on a cone. Its vertices are at offsets d_j from x and hold values u_j, and u is linear
// on the simplex between them. A vertex may be repeated.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace inward::cone {

// In fewer than three dimensions the last components are 0.
struct Point {
  double x = 0, y = 0, z = 0;
};

inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Point operator*(double s, Point a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Point cross(Point a, Point b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

struct Vertex {
  Point offset;
  double length, value;
};

// ---- The slope: the largest (t - u(y)) / |x - y| over y in the simplex. ----

// Inside an edge or a face it is the length of the gradient of the linear function through the vertices and
// x, provided that this gradient lies in the cone.
inline double edge_slope(const Vertex& a, const Vertex& b, double t) {
  const double rise_a = t - a.value, rise_b = t - b.value, product = dot(a.offset, b.offset);
  const Point normal = cross(a.offset, b.offset);
  const bool inside =
      rise_a * b.length * b.length > rise_b * product && rise_b * a.length * a.length > rise_a * product;
  if (!inside || dot(normal, normal) < 1e-20 * product * product) return -HUGE_VAL;
  const Point gradient = rise_a * b.offset - rise_b * a.offset;
  return std::sqrt(dot(gradient, gradient) / dot(normal, normal));
}

inline double face_slope(const Vertex& a, const Vertex& b, const Vertex& c, double t) {
  const Point bc = cross(b.offset, c.offset), ca = cross(c.offset, a.offset), ab = cross(a.offset, b.offset);
  const double volume = std::abs(dot(a.offset, bc));
  if (volume < 1e-10 * a.length * b.length * c.length) return -HUGE_VAL;
  const Point gradient = (1 / volume) * ((t - a.value) * bc + (t - b.value) * ca + (t - c.value) * ab);
  const bool inside = dot(gradient, bc) > 0 && dot(gradient, ca) > 0 && dot(gradient, ab) > 0;
  return inside ? std::sqrt(dot(gradient, gradient)) : -HUGE_VAL;
}

template <std::size_t N>
double slope(const std::array<Vertex, N>& vertices, double t) {
  double largest = -HUGE_VAL;
  for (std::size_t i = 0; i < N; ++i) {
    largest = std::max(largest, (t - vertices[i].value) / vertices[i].length);
    for (std::size_t j = 0; j < i; ++j) largest = std::max(largest, edge_slope(vertices[i], vertices[j], t));
  }
  if constexpr (N == 3) largest = std::max(largest, face_slope(vertices[0], vertices[1], vertices[2], t));
  return largest;
}

// ---- The arrival time: the least u(y) + f |x - y| over y in the simplex (Hopf and Lax's formula). ----

inline double vertex_time(const Vertex& a, double f) { return a.value + f * a.length; }

// The time that the plane wave through vertex a and x gives to vertex b. It is below a's own time if and only
// if moving from a towards b gains.
inline double wave_time(const Vertex& a, const Vertex& b, double f) {
  return b.value + f * dot(a.offset, b.offset) / a.length;
}

// Infinite unless the least is inside the edge.
inline double edge_time(const Vertex& a, const Vertex& b, double f) {
  if (!(wave_time(a, b, f) < vertex_time(a, f) && wave_time(b, a, f) < vertex_time(b, f))) return HUGE_VAL;
  const Point along = b.offset - a.offset, normal = cross(a.offset, b.offset);
  const double rise = b.value - a.value, squared = dot(along, along), spare = f * f * squared - rise * rise;
  if (!(spare > 0)) return HUGE_VAL;
  return a.value + (std::sqrt(dot(normal, normal) * spare) - rise * dot(a.offset, along)) / squared;
}

// Infinite unless the least is inside the face.
inline double face_time(const Vertex& a, const Vertex& b, const Vertex& c, double f) {
  const Point ab = b.offset - a.offset, ac = c.offset - a.offset, normal = cross(ab, ac);
  const double squared = dot(normal, normal);
  if (!(squared > 1e-20 * dot(ab, ab) * dot(ac, ac))) return HUGE_VAL;
  // The gradients of the weights of b and c, and of u, within the face.
  const Point of_b = (1 / squared) * cross(ac, normal), of_c = (1 / squared) * cross(normal, ab);
  const Point gradient = (b.value - a.value) * of_b + (c.value - a.value) * of_c;
  const double spare = f * f - dot(gradient, gradient), volume = dot(a.offset, normal);
  if (!(spare > 0)) return HUGE_VAL;
  const double reach = std::abs(volume) / std::sqrt(squared * spare);
  const Point to_a = a.offset + reach * gradient;
  const double weight_b = -dot(to_a, of_b), weight_c = -dot(to_a, of_c);
  if (!(weight_b > 0 && weight_c > 0 && weight_b + weight_c < 1)) return HUGE_VAL;
  return a.value - dot(gradient, a.offset) + reach * spare;
}

// `a` has the least time of the vertices. Any value >= `limit` may stand for a time >= `limit`.
inline double time(const Vertex& a, const Vertex& b, const Vertex& c, double f, double limit) {
  const double own = vertex_time(a, f);
  // The plane wave is a lower bound on the whole simplex.
  if (std::min(wave_time(a, b, f), wave_time(a, c, f)) >= std::min(own, limit)) return own;
  // A wave that crosses the inside of an acute cone reaches x after all the vertices.
  const double inside = std::max(b.value, c.value) < std::min(own, limit) ? face_time(a, b, c, f) : HUGE_VAL;
  if (inside < HUGE_VAL) return std::min(own, inside);
  return std::min({own, edge_time(a, b, f), edge_time(a, c, f), edge_time(b, c, f)});
}

}  // namespace inward::cone
