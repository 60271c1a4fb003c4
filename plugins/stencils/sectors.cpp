// Cones that tile the directions: each is spanned by neighbours that are adjacent as seen from x.
#include <inward/cone_search.hpp>
#include <inward/plugin.hpp>

#include <mutex>
#include <numeric>
#include <set>

#include "geometry/convex_hull.hpp"
#include "stencils/adjacency.hpp"

namespace {

using namespace inward;

// Of neighbours in one direction on a grid, the nearest. On a cloud, all.
void choose_edges(const Patch& patch, std::vector<int>& edges) {
  edges.resize(patch.size());
  std::iota(edges.begin(), edges.end(), 0);
  if (!patch.on_grid()) return;
  const auto squared = [&](int j) { return dot(patch.offset(j), patch.offset(j)); };
  std::stable_sort(edges.begin(), edges.end(), [&](int a, int b) { return squared(a) < squared(b); });
  std::set<std::vector<int>> seen;
  std::erase_if(edges, [&](int j) {
    std::vector<int> step(patch.step(j).begin(), patch.step(j).end());
    const int divisor = std::accumulate(step.begin(), step.end(), 0, std::gcd<int, int>);
    for (int& cells : step) cells /= divisor;
    return !seen.insert(step).second;
  });
}

bool is_acute(const Patch& patch, int a, int b) { return dot(patch.offset(a), patch.offset(b)) >= 0; }

void in_plane(const Patch& patch, const std::vector<int>& edges, Layout& layout) {
  // A counting sort by angle, which an insertion sort finishes.
  constexpr std::size_t bins = 128;
  thread_local std::vector<std::pair<double, int>> found, sorted;
  found.clear();
  std::array<int, bins + 2> starts{};
  const auto bin = [](double angle) { return static_cast<std::size_t>(angle * (bins / 4.0)); };
  for (const int j : edges) ++starts[bin(found.emplace_back(turn(patch.offset(j)), j).first) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  sorted.resize(found.size());
  for (const auto& entry : found) sorted[starts[bin(entry.first)]++] = entry;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    for (std::size_t k = i; k > 0 && sorted[k].first < sorted[k - 1].first; --k)
      std::swap(sorted[k], sorted[k - 1]);
  }
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const int a = sorted[i].second, b = sorted[i + 1 == sorted.size() ? 0 : i + 1].second;
    layout.add_cone(std::array{a, is_acute(patch, a, b) ? b : a});
  }
}

// A triangle with a gap or an obtuse angle leaves its acute sides. Each side is in two triangles, once each
// way.
void add_triangle(const Patch& patch, const std::vector<int>& edges, SphereHull::Triangle corners,
                  Layout& layout) {
  for (int& corner : corners) corner = corner < 0 ? -1 : edges[corner];
  const auto usable = [&](int a, int b) { return a >= 0 && b >= 0 && is_acute(patch, a, b); };
  if (usable(corners[0], corners[1]) && usable(corners[1], corners[2]) && usable(corners[2], corners[0])) {
    layout.add_cone(corners);
    return;
  }
  for (int i = 0; i < 3; ++i) {
    const int a = corners[i], b = corners[(i + 1) % 3], c = corners[(i + 2) % 3];
    if (usable(a, b)) {
      layout.add_cone(std::array{a, b, b});
    } else if (a >= 0 && !usable(c, a)) {
      layout.add_cone(std::array{a, a, a});
    }
  }
}

void in_space(const Patch& patch, const std::vector<int>& edges, Layout& layout) {
  thread_local SphereHull hull;
  hull.build(patch, edges);
  std::set<SphereHull::Triangle> added;
  hull.for_each_face([&](SphereHull::Triangle corners) {
    add_triangle(patch, edges, corners, layout);
    if (!patch.on_grid()) return;
    std::sort(corners.begin(), corners.end());
    added.insert(corners);
  });
  if (!patch.on_grid()) return;
  hull.for_each_polygon([&](const std::vector<int>& polygon) {
    for (std::size_t c = 2; c < polygon.size(); ++c) {
      for (std::size_t b = 1; b < c; ++b) {
        for (std::size_t a = 0; a < b; ++a) {
          const SphereHull::Triangle corners{polygon[a], polygon[b], polygon[c]};
          if (added.insert(corners).second) add_triangle(patch, edges, corners, layout);
        }
      }
    }
  });
}

// A patch that has one neighbour near each of the spread units, in their order, can take the triangles of
// those units. So the points of a cloud that `surround` surrounds need no hull, and share one layout.
class SpreadCones {
 public:
  // Returns false, having added nothing, if the patch is not like that.
  bool add(const Patch& patch, Layout& layout) const {
    const int count = patch.size();
    if (count < fewest || count > ConeSearch::most_cones) return false;
    Pattern& pattern = patterns_[count];
    std::call_once(pattern.has_units, [&] { pattern.units = spread_units(count, 3); });
    // The square of the cosine of 0.85 spacings.
    const double least = std::pow(std::cos(0.85 * std::sqrt(4 * std::numbers::pi / count)), 2);
    for (int j = 0; j < count; ++j) {
      const double *a = patch.offset(j).data(), *b = &pattern.units[3 * j];
      const double along = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
      if (along * std::abs(along) < least * (a[0] * a[0] + a[1] * a[1] + a[2] * a[2])) return false;
    }
    std::call_once(pattern.has_faces, [&] { pattern.faces = hull_faces(pattern.units); });
    for (const std::vector<int>& face : pattern.faces) layout.add_cone(face);
    return true;
  }

 private:
  static constexpr int fewest = 56;  // with these, no triangle can be obtuse

  struct Pattern {
    std::once_flag has_units, has_faces;
    std::vector<double> units;
    std::vector<std::vector<int>> faces;
  };
  mutable std::array<Pattern, ConeSearch::most_cones + 1> patterns_;
};

struct Sectors {
  static constexpr About about{.name = "sectors",
                               .summary = "cones between neighbours that are adjacent in angle",
                               .max_dimension = 3,
                               .provides = feature::cone};

  // Near a cloud's edge the best cone may be far from the gradient, and with no margin the test would reject
  // it.
  static constexpr Parameter parameters[] = {
      real("margin", 0.6, 0, 0.99, "a neighbour is behind a cone if its cosine with each edge exceeds this")};

  explicit Sectors(const Setup& setup) : margin(setup.real("margin")) {}

  double margin;
  SpreadCones spread;

  void build(const Patch& patch, Layout& layout) const {
    layout.set_margin(margin);
    if (patch.dimension() == 3 && !patch.on_grid() && spread.add(patch, layout)) return;
    thread_local std::vector<int> edges;
    choose_edges(patch, edges);
    if (patch.dimension() == 2) return in_plane(patch, edges, layout);
    if (patch.dimension() == 3) return in_space(patch, edges, layout);
    for (const int j : edges) layout.add_cone(std::array{j});
  }
};

}  // namespace

INWARD_EXPORT(inward::stencil<Sectors>())
