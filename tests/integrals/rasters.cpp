// `projection` and `line-sum`, for a density on a grid.
#include <hwy/targets.h>

#include "closed_forms.hpp"

using namespace inward::testing;

namespace {

Density rough_raster(const std::vector<std::uint64_t>& shape, const Point& sides) {
  std::mt19937 engine(5);
  return raster_of(shape, Point(shape.size(), 0), sides,
                   [&](const Point&) { return engine() % 3 == 0 ? 0.0 : 1.0 + engine() % 5; });
}

}  // namespace

TEST_CASE("projection: the masses of a box are second order in the spacing, in 2-D and 3-D") {
  for (const Point& sides : {Point{2, 0.5}, Point{1, 2, 0.5}}) {
    const Points units = some_units(12, sides.size()), places = uniform_points(100, sides, 1);
    const auto error = [&](std::uint64_t n) {
      std::vector<std::uint64_t> shape(sides.size(), n);
      shape[1] = 3 * n / 2;
      const MadeIntegral box("projection",
                             raster_of(shape, Point(sides.size(), 0), sides, [](auto&) { return 1; }), units);
      return mass_error(box, places, units, [&](auto& x, auto& p) { return corner_sum(sides, x, p, 0); });
    };
    CHECK(error(32) < 1.0 / (32 * 32) / 8);  // the factor 8 only pins today's error
    CHECK(error(32) < error(8) / 10);
  }
}

TEST_CASE("projection: the tables agree with the plain sum over the cells") {
  for (const Point& sides : {Point{1, 2}, Point{1, 2, 1.5}}) {
    std::vector<std::uint64_t> shape{23, 17, 7};
    shape.resize(sides.size());
    const Density density = rough_raster(shape, sides);
    const Points units = some_units(5, sides.size());
    const auto plain = [&](const Point& x, const Point& p) {
      const Point& h = density.nodes.spacing;
      const double volume = std::accumulate(h.begin(), h.end(), 1.0, std::multiplies<>());
      double sum = 0;
      Point within(x.size());
      for (std::size_t cell = 0; cell < density.masses.size(); ++cell) {
        density.nodes.position(cell, within.data());
        for (std::size_t i = 0; i < x.size(); ++i) within[i] = x[i] - within[i] + h[i] / 2;
        sum += density.masses[cell] / volume * corner_sum(h, within, p, 0);
      }
      return sum;
    };
    // The tables blur the density over a quarter of a cell, and a layer of cells holds up to 1/7 of the mass.
    const double total = std::accumulate(density.masses.begin(), density.masses.end(), 0.0);
    CHECK(mass_error(MadeIntegral("projection", density, units), uniform_points(4, sides, 2), units, plain) <
          1e-3 * total);
  }
}

// A density that is constant on each cell is off by up to half a cell times its slope. Along x that is 0.021
// in 2-D and 0.051 in 3-D, with a slope of 0.97. The other bounds here only pin today's errors.
TEST_CASE("projection and line-sum find a Gaussian's integrals, with shared directions or not") {
  const Gaussian flat{{0.5, 2}}, solid{{0.5, 2, 1}};
  const Density plane = raster_of({120, 100}, {-2.5, -10}, {2.5, 10}, flat);
  const Density space = raster_of({48, 40, 44}, {-2.5, -10, -5}, {2.5, 10, 5}, solid);
  for (const Directions directions : {Directions::shared, Directions::own}) {
    const bool shared = directions == Directions::shared;
    Points units = some_units(10, 2), places = normal_points(30, 2, 1);
    const MadeIntegral projection("projection", plane, units, directions);
    CHECK(mass_error(projection, places, units, flat.mass()) < (shared ? 3e-4 : 5e-4));
    CHECK(plane_error(projection, places, units, flat.plane()) < 0.021);
    CHECK(plane_error(MadeIntegral("line-sum", plane, units, directions, cloud_of(places)), places, units,
                      flat.plane()) < 2e-3);

    units = some_units(10, 3), places = normal_points(30, 3, 1);
    const MadeIntegral in_space("projection", space, units, directions);
    CHECK(mass_error(in_space, places, units, solid.mass()) < (shared ? 2e-3 : 1e-2));
    CHECK(plane_error(in_space, places, units, solid.plane()) < 0.051);
  }
}

TEST_CASE("projection: smoothing widens a Gaussian by that share of its deviation") {
  const Points units = some_units(6, 2);
  const MadeIntegral smooth("projection:smoothing=0.75",
                            raster_of({100, 100}, {-6, -12}, {6, 12}, Gaussian{{1, 2}}), units);
  // The bound only pins today's error.
  CHECK(mass_error(smooth, normal_points(30, 2, 1), units, Gaussian{{1.25, 2.5}}.mass()) < 5e-4);
}

TEST_CASE("projection: mass never falls along p, and opposite half-spaces hold all of it") {
  const Density density = rough_raster({20, 31}, {1, 1});
  const double total = std::accumulate(density.masses.begin(), density.masses.end(), 0.0);
  const Points units = some_units(8, 2);
  const MadeIntegral integral("projection", density, units);
  for (std::size_t p = 0; p < 8; ++p) {
    double before = 0;
    for (int step = -150; step <= 150; ++step) {
      const std::vector<double> masses = integral.masses(scaled(units[p], step / 100.0));
      REQUIRE(masses[p] >= before);
      REQUIRE(std::abs(masses[p] + masses[p + 8] - total) < 1e-11);
      before = masses[p];
    }
  }
}

TEST_CASE("projection: it tells the host of a gap between two parts, and not of a hole") {
  const auto gapless = [](auto rho) {
    return MadeIntegral("projection", raster_of({40, 40}, {-1, -1}, {1, 1}, rho), some_units(8, 2))
        .instance()
        .terms()
        .gapless;
  };
  CHECK(gapless([](const Point& x) { return inner(x, x) > 0.2 && inner(x, x) < 0.8; }) == 1);
  CHECK(gapless([](const Point& x) { return std::abs(x[0]) > 0.3; }) == 0);
}

TEST_CASE("line-sum: it gives the lengths of a rectangle's chords") {
  const Point sides{2, 1};
  const Points units = some_units(10, 2);
  Points places = uniform_points(40, {1.8, 0.8}, 3);
  for (Point& x : places) x = {x[0] + 0.1, x[1] + 0.1};
  for (const Directions directions : {Directions::shared, Directions::own}) {
    const MadeIntegral sum("line-sum", raster_of({100, 80}, {0, 0}, sides, [](auto&) { return 1; }), units,
                           directions, cloud_of(places));
    CHECK(plane_error(sum, places, units, [&](auto& x, auto& p) { return corner_sum(sides, x, p, 1); }) <
          0.02);
  }
}

TEST_CASE("line-sum: the tables agree with the plain sum along the line") {
  const Density density = rough_raster({60, 45}, {1, 1});
  const Points units = some_units(10, 2);
  const MadeIntegral tables("line-sum", density, units, Directions::shared, cloud_of(units)),
      plain("line-sum", density, units, Directions::own);
  double sum = 0, difference = 0;
  for (const Point& x : uniform_points(50, {1, 1}, 4)) {
    const std::vector<double> fast = tables.planes(x), slow = plain.planes(x);
    for (std::size_t p = 0; p < units.size(); ++p) {
      sum += slow[p];
      difference += std::abs(fast[p] - slow[p]);
    }
  }
  CHECK(difference < 0.01 * sum);  // only pins today's error of interpolation
}

TEST_CASE("line-sum: where the line runs through nodes, it is the paper's sum over them") {
  const Density density = rough_raster({40, 32}, {1, 2});
  const Point& h = density.nodes.spacing;
  for (const auto& [di, dj] : {std::pair{1, 0}, {0, -1}, {1, 1}, {-2, 3}, {4, 1}}) {
    const Point step{di * h[0], dj * h[1]}, unit = unit_of({step[1], -step[0]});
    const MadeIntegral integral("line-sum", density, {unit, scaled(unit, -1)});
    for (int node = 0; node < 40 * 32; node += 37) {
      double sum = 0;
      for (int k = -40; k <= 40; ++k) {
        const int i = node / 32 + k * di, j = node % 32 + k * dj;
        if (i >= 0 && i < 40 && j >= 0 && j < 32) sum += density.masses[i * 32 + j] / (h[0] * h[1]);
      }
      Point x(2);
      density.nodes.position(node, x.data());
      for (const double plane : integral.planes(x))
        CHECK(std::abs(plane - sum * std::sqrt(inner(step, step))) < 1e-10);
    }
  }
}

TEST_CASE("projection: every instruction set reads the same masses from the tables") {
  for (const Point& sides : {Point{1, 2}, Point{1, 2, 1.5}}) {
    const MadeIntegral integral("projection",
                                rough_raster(std::vector<std::uint64_t>(sides.size(), 9), sides),
                                some_units(7, sides.size()));
    for (const Point& x : normal_points(30, sides.size(), 1)) {
      const std::vector<double> masses = integral.masses(x);
      for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        CHECK(integral.masses(x) == masses);
        hwy::SetSupportedTargetsForTest(0);
      }
    }
  }
}
