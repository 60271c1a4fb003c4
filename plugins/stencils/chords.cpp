// Chords through x, with links between adjacent ones. An equation finds from them where the level set through
// x leaves the neighborhood, so there is one "direction". On a grid a chord joins opposite neighbours. On a
// cloud it joins a neighbour to its mirror image, which is interpolated.
#include <inward/plugin.hpp>

#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "geometry/convex_hull.hpp"
#include "geometry/fineness.hpp"
#include "geometry/half_sphere.hpp"
#include "stencils/adjacency.hpp"
#include "stencils/interpolation.hpp"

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

// Between the ends at these offsets, of which the second half are opposite to the first. A link stands for
// its opposite too.
std::vector<int> find_links(std::vector<double> offsets, std::size_t rank) {
  const auto count = static_cast<int>(offsets.size() / rank);
  const auto offset = [&](int end) { return std::span(&offsets[end * rank], rank); };
  std::set<std::pair<int, int>> links;
  const auto link = [&](int a, int b) {
    const std::pair<int, int> own = std::minmax(a, b);
    const std::pair<int, int> opposite = std::minmax({(a + count / 2) % count, (b + count / 2) % count});
    links.insert(std::min(own, opposite));
  };
  if (rank == 2) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) { return turn(offset(a)) < turn(offset(b)); });
    for (int i = 0; i < count; ++i) link(order[i], order[(i + 1) % count]);
  } else {
    for (int end = 0; end < count; ++end) normalise(offset(end));
    for (const std::vector<int>& polygon : hull_faces(offsets)) {
      for (std::size_t b = 1; b < polygon.size(); ++b) {
        for (std::size_t a = 0; a < b; ++a) link(polygon[a], polygon[b]);
      }
    }
  }
  std::vector<int> pairs;
  for (const auto& [a, b] : links) pairs.insert(pairs.end(), {a, b});
  return pairs;
}

void build_on_grid(const Patch& patch, Layout& layout) {
  const Lattice lattice(patch);
  layout.set_axes(lattice.axes());
  for (std::vector<int> ends : lattice.rings()) {
    for (std::size_t c = 0, count = ends.size(); c < count; ++c) ends.push_back(lattice.opposite(ends[c]));
    std::vector<double> offsets;
    for (const int j : ends) offsets.insert(offsets.end(), patch.offset(j).begin(), patch.offset(j).end());
    layout.add_ring(ends, find_links(offsets, patch.dimension()));
  }
}

// The directions that a cloud's chords are near, and their links.
struct Pattern {
  std::vector<double> units;
  std::vector<int> links;
  double angle;  // between adjacent chords

  // Beside the boundary a link has an error of about a fifth of its angle squared, which so falls as the
  // spacing.
  explicit Pattern(const Nodes& cloud) {
    const int dimension = cloud.dimension();
    const double fine = fineness(cloud);
    units = dimension == 2 ? half_circle(static_cast<int>(std::max(16.0, 2.6 * fine)), 0.0)
                           : hemisphere(static_cast<int>(std::max(48.0, 3.6 * fine * fine)), 0.0);
    const double count = static_cast<double>(units.size()) / dimension;
    angle = dimension == 2 ? std::numbers::pi / count : std::sqrt(2 * std::numbers::pi / count);
    std::vector<double> both = units;
    for (const double component : units) both.push_back(-component);
    links = find_links(both, dimension);
  }
};

// The two halves of a chord must be equally long, or the gradient would not cancel along a link.
template <int Rank>
void build_on_cloud(const Pattern& pattern, const Patch& patch, Layout& layout) {
  using Point = typename Interpolation<Rank>::Point;
  const auto refuse = [] {
    throw std::invalid_argument(
        "the point has no neighbours on one side, and a chord needs both. Surround the domain with boundary "
        "points; use --neighborhood disc");
  };
  if (patch.size() <= Rank) refuse();
  std::vector<double> lengths(patch.size());
  for (int j = 0; j < patch.size(); ++j) lengths[j] = Point(patch.offset(j).data()).norm();
  std::ranges::sort(lengths);
  Interpolation<Rank> mixer(patch);
  const auto sample = [&](const Point& offset) {
    const std::vector<Term> terms = mixer.terms(offset);
    if (terms.empty()) refuse();
    return terms.size() == 1 ? terms[0].neighbour : layout.add_mixture(terms);
  };

  std::vector<int> axes;
  for (int axis = 0; axis < Rank; ++axis) {
    for (const double side : {0.1, -0.1}) axes.push_back(sample(side * lengths[0] * Point::Unit(axis)));
  }
  layout.set_axes(axes);

  // Most of a disc's points, and of a ball's, are near its rim. An inner ring needs room for its own points.
  const double radius = lengths[lengths.size() * 2 / 3];
  const int rings = Rank == 2 && radius > 3 * lengths[std::min<std::size_t>(4, lengths.size() - 1)] ? 2 : 1;
  const std::size_t count = pattern.units.size() / Rank;
  std::vector<int> ends(2 * count);
  for (int ring = 0; ring < rings; ++ring) {
    for (std::size_t c = 0; c < count; ++c) {
      const Point wanted = radius / (1 + ring) * Point(&pattern.units[c * Rank]);
      // A neighbour that is near either end saves the error of one interpolation.
      const std::array near{mixer.nearest(wanted), mixer.nearest(-wanted)};
      const std::array<Point, 2> at{Point(patch.offset(near[0]).data()),
                                    -Point(patch.offset(near[1]).data())};
      const int side = (at[1] - wanted).norm() < (at[0] - wanted).norm() ? 1 : 0;
      const bool snaps = (at[side] - wanted).norm() < 0.6 * pattern.angle * wanted.norm();
      const Point half = snaps ? at[side] : wanted;
      ends[c] = snaps && side == 0 ? near[0] : sample(half);
      ends[count + c] = snaps && side == 1 ? near[1] : sample(-half);
    }
    layout.add_ring(ends, pattern.links);
  }
}

class Chords {
 public:
  static constexpr About about{.name = "chords",
                               .summary = "chords between opposite neighbours, or interpolated on a cloud",
                               .min_dimension = 2,
                               .provides = feature::chords};

  explicit Chords(const Setup& setup) {
    if (setup.dimension() > 3) throw std::invalid_argument("it has chords in at most 3 dimensions");
    if (!setup.domain().is_grid()) pattern_.emplace(setup.domain());
  }

  void build(const Patch& patch, Layout& layout) const {
    if (!pattern_) {
      build_on_grid(patch, layout);
    } else if (patch.dimension() == 2) {
      build_on_cloud<2>(*pattern_, patch, layout);
    } else {
      build_on_cloud<3>(*pattern_, patch, layout);
    }
    layout.add_unit({});
  }

 private:
  std::optional<Pattern> pattern_;
};

}  // namespace

INWARD_EXPORT(inward::stencil<Chords>())
