#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "classic/made_plugin.hpp"
#include "worse.hpp"

namespace {

using Point = std::array<double, 3>;

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double cosine(const Point& a, const Point& b) { return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b)); }

struct Case {
  std::string stencil;
  std::vector<double> spacing;
  int width = 7;
  std::uint64_t needs = INWARD_BEHIND;
  double count = 0;
  int hollow = 0;  // neighbours within this many cells are left out
};

// A layout, with each sample as the place that its weights give.
struct Stencil {
  std::vector<Point> behind;
  std::vector<std::vector<std::vector<Point>>> frames;
  int mixtures = 0;
  bool weights_are_convex = true;
};

Stencil read_layout(const inward_layout& layout, std::vector<Point> places, int dimension) {
  Stencil stencil{.mixtures = layout.mixture_count};
  for (int m = 0; m < layout.mixture_count; ++m) {
    Point place = {};
    double sum = 0;
    for (auto k = layout.mixture_starts[m]; k < layout.mixture_starts[m + 1]; ++k) {
      const double weight = layout.mixture_weights[k];
      for (int axis = 0; axis < 3; ++axis) place[axis] += weight * places[layout.mixture_neighbours[k]][axis];
      sum += weight;
      if (weight <= 0) stencil.weights_are_convex = false;
    }
    if (std::abs(sum - 1) > 1e-15) stencil.weights_are_convex = false;
    places.push_back(place);
  }
  const int arms = 2 * (dimension - 1);
  for (int p = 0; p < layout.direction_count; ++p) {
    stencil.behind.push_back(places[layout.behind[p]]);
    auto& frames = stencil.frames.emplace_back();
    if (layout.frames == nullptr) continue;
    for (auto k = layout.frame_starts[p]; k < layout.frame_starts[p + 1]; ++k) {
      auto& frame = frames.emplace_back();
      for (int arm = 0; arm < arms; ++arm) frame.push_back(places[layout.frames[k * arms + arm]]);
    }
  }
  return stencil;
}

Stencil build(const Case& c) {
  const MadePlugin plugin(c.stencil, {{"count", c.count}}, c.spacing, c.needs);
  const int dimension = plugin.dimension(), reach = c.width / 2;
  struct Sink {
    int dimension;
    std::vector<Point> places;
    Stencil stencil;
  } sink{dimension};
  std::vector<int> steps;
  std::vector<double> offsets;
  for (int i = 0; i < std::pow(c.width, dimension); ++i) {
    const int step[] = {i % c.width - reach, i / c.width % c.width - reach,
                        dimension == 3 ? i / c.width / c.width - reach : 0};
    if (std::max({std::abs(step[0]), std::abs(step[1]), std::abs(step[2])}) <= c.hollow) continue;
    Point& place = sink.places.emplace_back();
    for (int axis = 0; axis < dimension; ++axis) {
      steps.push_back(step[axis]);
      offsets.push_back(place[axis] = step[axis] * c.spacing[axis]);
    }
  }
  const inward_patch patch = {sizeof patch,   dimension,
                              INWARD_NO_NODE, static_cast<int>(sink.places.size()),
                              offsets.data(), steps.data()};
  const auto emit = [](void* data, const inward_layout* layout) {
    Sink& to = *static_cast<Sink*>(data);
    to.stencil = read_layout(*layout, to.places, to.dimension);
  };
  MadePlugin::call([&](inward_failure* failure) {
    return plugin.calls<inward_stencil_calls>().build(plugin.self(), &patch, emit, &sink, failure);
  });
  return sink.stencil;
}

// How far a frame is from being pairs of opposite samples, orthogonal to one another and to p.
double skew(const Point& p, const std::vector<Point>& frame) {
  double worst = frame.size() == 4 ? std::abs(cosine(frame[0], frame[2])) : 0;
  for (std::size_t i = 0; i < frame.size(); i += 2) {
    worst = std::max({worst, std::abs(cosine(p, frame[i])),
                      1 + dot(frame[i], frame[i + 1]) / dot(frame[i], frame[i]),
                      std::abs(dot(frame[i + 1], frame[i + 1]) / dot(frame[i], frame[i]) - 1)});
  }
  return worst;
}

constexpr std::uint64_t across = INWARD_BEHIND | INWARD_ACROSS, frames = across | INWARD_FRAMES;

}  // namespace

TEST_CASE("wide has the coprime steps of a window") {
  CHECK(build({"wide", {1, 1}, 3}).behind.size() == 8);
  CHECK(build({"wide", {1, 1}, 5}).behind.size() == 16);
  CHECK(build({"wide", {1, 1}, 7}).behind.size() == 32);
  const Stencil cube = build({"wide", {1, 1, 1}, 7});
  CHECK(cube.behind.size() == 342 - 26 - 26);
  CHECK(std::all_of(cube.behind.begin(), cube.behind.end(), [](const Point& v) {
    return std::gcd(std::gcd(std::lround(v[0]), std::lround(v[1])), std::lround(v[2])) == 1;
  }));
}

TEST_CASE("wide keeps a ray whose first node is not a neighbour") {
  const Stencil hollow = build({.stencil = "wide", .spacing = {1, 1}, .needs = across, .hollow = 1});
  CHECK(hollow.behind.size() == 32);
  CHECK(std::count(hollow.behind.begin(), hollow.behind.end(), Point{2, 2, 0}) == 1);
}

TEST_CASE("wide takes the paper's p-perp on a square lattice, and no frame that is not asked for") {
  const Stencil stencil = build({"wide", {0.1, 0.3 / 3}, 7, across});
  CHECK(stencil.mixtures == 0);
  for (std::size_t p = 0; p < stencil.behind.size(); ++p) {
    const Point& arm = stencil.frames[p].at(0)[0];
    CHECK(dot(arm, arm) == doctest::Approx(dot(stencil.behind[p], stencil.behind[p])).scale(0));
  }
  const Stencil plain = build({"wide", {1, 1.3, 0.7}});
  CHECK(plain.mixtures == 0);
  CHECK(plain.frames[0].empty());
}

TEST_CASE("every direction has frames, and they are orthogonal in physical space") {
  for (const char* name : {"wide", "ring"}) {
    for (const std::vector<double>& spacing :
         {std::vector{1.0, 1.0}, {0.5, 2}, {1e-6, 1.37e-6}, {1, 1, 1}, {1, 2, 0.5}, {0.9e5, 1.3e5, 0.71e5}}) {
      for (const auto needs : {across, frames}) {
        CAPTURE(std::string(name));
        CAPTURE(spacing[1]);
        const Stencil stencil = build({name, spacing, 5, needs});
        CHECK(stencil.weights_are_convex);
        CHECK(stencil.behind.size() == (spacing.size() == 2 ? 16 : 98));
        double worst = 0;
        for (std::size_t p = 0; p < stencil.behind.size(); ++p) {
          const std::size_t count = stencil.frames[p].size();
          if (count == 0 || (count == 1) != (needs == across || spacing.size() == 2)) worst = 1;
          for (const auto& frame : stencil.frames[p])
            worst = support::worse(worst, skew(stencil.behind[p], frame));
        }
        CHECK(worst < 1e-12);
      }
    }
  }
}

TEST_CASE("the frames of 7x7x7 leave no gap of over 37.5 degrees about any direction") {
  const Stencil stencil = build({"wide", {1, 1, 1}, 7, frames});
  double widest = 0;
  for (const auto& all : stencil.frames) {
    std::vector<double> angles;
    for (const auto& frame : all) {
      const double angle = std::atan2(cosine(frame[0], all[0][2]), cosine(frame[0], all[0][0]));
      angles.push_back(std::fmod(angle * 180 / std::numbers::pi + 360, 90));
    }
    std::sort(angles.begin(), angles.end());
    angles.push_back(angles[0] + 90);
    for (std::size_t i = 1; i < angles.size(); ++i)
      widest = support::worse(widest, angles[i] - angles[i - 1]);
  }
  CHECK(widest <= 37.5);
}

TEST_CASE("on the 3x3x3 block, wide leaves out the directions that have no orthogonal pair") {
  const Stencil stencil = build({"wide", {1, 1, 1}, 3, frames});
  CHECK(stencil.behind.size() == 26 - 8);
  CHECK(stencil.mixtures == 0);
  CHECK(refusal_of([] { build({"wide", {1, 1.5}, 3, across}); }).find("window:width=5") != std::string::npos);
}

TEST_CASE("a ring of 32 has the paper's points: the quarters of the block's edges") {
  const Stencil ring = build({.stencil = "ring", .spacing = {1, 1}, .width = 3, .count = 32});
  std::set<Point> expected;
  for (int i = -4; i <= 4; ++i) {
    for (const double side : {-1, 1}) expected.insert({{i / 4.0, side, 0}, {side, i / 4.0, 0}});
  }
  CHECK(std::set(ring.behind.begin(), ring.behind.end()) == expected);
}

TEST_CASE("a ring has `count` distinct directions on the nearest cells, the axes among them") {
  for (const std::vector<double>& spacing : {std::vector{1.0, 1.0}, {1, 3}, {1, 1, 1}, {2, 1, 0.3}}) {
    for (const double count : {8, 20, 48, 240, 500}) {
      CAPTURE(count);
      const Stencil ring = build({.stencil = "ring", .spacing = spacing, .width = 5, .count = count});
      REQUIRE(ring.behind.size() == count);
      double off_surface = 0, nearest = -1;
      std::size_t axes = 0;
      for (const Point& v : ring.behind) {
        double cells = 0;
        for (std::size_t i = 0; i < spacing.size(); ++i) cells = std::max(cells, std::abs(v[i]) / spacing[i]);
        off_surface = std::max(off_surface, std::abs(cells - 1));
        axes += std::count(v.begin(), v.end(), 0.0) == 2 ? 1 : 0;
        for (const Point* other = ring.behind.data(); other != &v; ++other) {
          nearest = std::max(nearest, cosine(v, *other));
        }
      }
      CHECK(off_surface < 1e-14);
      CHECK(axes == 2 * spacing.size());
      CHECK(std::acos(nearest) > 2 / count);
    }
  }
}

TEST_CASE("ring refuses what it cannot do, and names what works") {
  const auto says = [](const Case& c, const char* words) {
    return refusal_of([&] { build(c); }).find(words) != std::string::npos;
  };
  CHECK(says({"ring", {1, 1}, 3, across}, "window:width=7"));
  CHECK(says({"ring", {1, 1, 1}, 3, frames}, "first-order equations only"));
  CHECK(says({"ring", {1, 1}, 3, INWARD_BEHIND, 47}, "count=48"));
  CHECK(says({"ring", {1, 1}, 3, INWARD_BEHIND, 2}, "count=8"));
}
