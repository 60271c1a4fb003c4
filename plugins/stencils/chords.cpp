// Chords through x between opposite nodes on the neighborhood's surface, with links between adjacent ones. An
// equation finds from them where the level set through x leaves the neighborhood, so there is one
// "direction".
#include <inward/plugin.hpp>

#include <map>
#include <numeric>
#include <set>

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

  // One end of each chord, then the other ends. In each direction it takes the longest.
  std::vector<int> ends() const {
    std::map<Step, int> longest;
    for (int j = 0; j < patch_.size(); ++j) {
      Step line = step(j);
      if (line < negated(line) || !neighbours_.contains(negated(line)) || !on_surface(line)) continue;
      const int divisor = std::accumulate(line.begin(), line.end(), 0, std::gcd<int, int>);
      for (int& cells : line) cells /= divisor;
      int& kept = longest.emplace(line, j).first->second;
      if (step(j) > step(kept)) kept = j;
    }
    std::vector<int> ends;
    ends.reserve(2 * longest.size());
    for (const auto& entry : longest) ends.push_back(entry.second);
    std::sort(ends.begin(), ends.end());
    for (std::size_t c = 0; c < longest.size(); ++c) ends.push_back(neighbours_.at(negated(step(ends[c]))));
    return ends;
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
  bool on_surface(const Step& step) const {
    for (std::size_t axis = 0; axis < step.size(); ++axis) {
      Step further = step;
      further[axis] += step[axis] < 0 ? -1 : 1;
      if (!neighbours_.contains(further)) return true;
    }
    return false;
  }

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
                               .summary = "chords between opposite nodes on the neighborhood's surface",
                               .domains = grids,
                               .min_dimension = 2,
                               .provides = feature::chords};

  void build(const Patch& patch, Layout& layout) const {
    const Lattice lattice(patch);
    const std::vector<int> axes = lattice.axes(), ends = lattice.ends();
    layout.set_chords(ends, find_links(patch, ends), axes);
    layout.add_unit({});
  }
};

}  // namespace

INWARD_EXPORT(inward::stencil<Chords>())
