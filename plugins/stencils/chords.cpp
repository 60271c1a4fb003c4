// Chords through x between opposite neighbours, with links between adjacent ones. An
// equation finds from them where the level set through x leaves the neighborhood, so there is one
// "direction".
#include <inward/plugin.hpp>

#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "stencils/adjacency.hpp"

namespace {

using namespace inward;

using Step = std::vector<int>;

Step negated(Step step) {
  for (int& cells : step) cells = -cells;
  return step;
}

class Lattice {
 public:
  explicit Lattice(const Patch& patch) : patch_(patch) {
    for (int j = 0; j < patch.size(); ++j) neighbours_.emplace(step(j), j);
  }

  Step step(int j) const { return {patch_.step(j).begin(), patch_.step(j).end()}; }

  int opposite(int j) const { return neighbours_.at(negated(step(j))); }

  // One end of each chord, ring by ring from the outside. A ring is an octave of lengths, or as many as it
  // takes to have every axis, and holds the longest chord in each direction.
  std::vector<std::vector<int>> rings() const {
    std::vector<int> ends;
    for (int j = 0; j < patch_.size(); ++j) {
      if (step(j) > negated(step(j)) && neighbours_.contains(negated(step(j)))) ends.push_back(j);
    }
    std::stable_sort(ends.begin(), ends.end(), [&](int a, int b) { return length(a) > length(b); });
    std::vector<std::vector<int>> rings;
    std::map<Step, int> ring;
    double edge = 0.55 * length(ends.front());
    for (auto end = ends.begin(); end != ends.end(); edge /= 2) {
      for (; end != ends.end() && length(*end) > edge; ++end) ring.emplace(line(*end), *end);
      const auto on_axis = [&](const auto& entry) {
        return std::count(entry.first.begin(), entry.first.end(), 0) + 1 == patch_.dimension();
      };
      if (std::count_if(ring.begin(), ring.end(), on_axis) < patch_.dimension()) continue;
      // An inner ring with no more than the directions of the 3-wide block would only add error.
      if (!rings.empty() && ring.size() <= (patch_.dimension() == 2 ? 4U : 13U)) break;
      rings.emplace_back();
      for (const auto& entry : std::exchange(ring, {})) rings.back().push_back(entry.second);
      std::sort(rings.back().begin(), rings.back().end());
    }
    return rings;
  }

  std::vector<int> axes() const {
    std::vector<int> axes;
    for (int axis = 0; axis < patch_.dimension(); ++axis) {
      Step along(patch_.dimension());
      const auto found = [&] { return neighbours_.contains(along) && neighbours_.contains(negated(along)); };
      while (!found()) {
        if (++along[axis] > patch_.size()) {
          throw std::invalid_argument(
              "it needs opposite neighbours along each axis; use --neighborhood shell");
        }
      }
      axes.insert(axes.end(), {neighbours_.at(along), neighbours_.at(negated(along))});
    }
    return axes;
  }

 private:
  Step line(int j) const {
    Step primitive = step(j);
    const int divisor = std::accumulate(primitive.begin(), primitive.end(), 0, std::gcd<int, int>);
    for (int& cells : primitive) cells /= divisor;
    return primitive;
  }
  double length(int j) const { return std::sqrt(dot(patch_.offset(j), patch_.offset(j))); }

  const Patch& patch_;
  std::map<Step, int> neighbours_;
};

// A link stands for its opposite too.
std::vector<int> find_links(const Patch& patch, const std::vector<int>& ends) {
  const auto count = static_cast<int>(ends.size());
  std::set<std::pair<int, int>> links;
  const auto link = [&](int a, int b) {
    const std::pair<int, int> own = std::minmax(a, b);
    const std::pair<int, int> opposite = std::minmax({(a + count / 2) % count, (b + count / 2) % count});
    links.insert(std::min(own, opposite));
  };
  if (patch.dimension() == 2) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return turn(patch.offset(ends[a])) < turn(patch.offset(ends[b])); });
    for (int i = 0; i < count; ++i) link(order[i], order[(i + 1) % count]);
  } else {
    SphereHull hull;
    hull.build(patch, ends);
    hull.for_each_polygon([&](const std::vector<int>& polygon) {
      for (std::size_t b = 1; b < polygon.size(); ++b) {
        for (std::size_t a = 0; a < b; ++a) link(polygon[a], polygon[b]);
      }
    });
  }
  std::vector<int> pairs;
  for (const auto& [a, b] : links) pairs.insert(pairs.end(), {a, b});
  return pairs;
}

struct Chords {
  static constexpr About about{.name = "chords",
                               .summary = "chords between opposite neighbours",
                               .domains = grids,
                               .min_dimension = 2,
                               .provides = feature::chords};

  void build(const Patch& patch, Layout& layout) const {
    const Lattice lattice(patch);
    layout.set_axes(lattice.axes());
    for (std::vector<int> ends : lattice.rings()) {
      for (std::size_t c = 0, count = ends.size(); c < count; ++c) ends.push_back(lattice.opposite(ends[c]));
      layout.add_ring(ends, find_links(patch, ends));
    }
    layout.add_unit({});
  }
};

}  // namespace

INWARD_EXPORT(inward::stencil<Chords>())
