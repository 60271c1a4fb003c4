#include "closed_forms.hpp"

using namespace inward::testing;

namespace {

// The logarithm of the integral over the plane of the kernel estimate times exp(-|y - x|^2 / 2 sigma^2). For
// each kernel it is a product of two Gaussians.
double log_weighted_integral(const Points& points, const Point& x, const Point& p, double r, double sigma) {
  const double variance = r * r + sigma * sigma;
  std::vector<double> logs;
  for (Point offset : points) {
    for (std::size_t i = 0; i < x.size(); ++i) offset[i] -= x[i];
    const double along = std::pow(inner(offset, p), 2);
    logs.push_back(-along / (2 * r * r) - (inner(offset, offset) - along) / (2 * variance));
  }
  const double largest = *std::max_element(logs.begin(), logs.end());
  double sum = 0;
  for (const double value : logs) sum += std::exp(value - largest) / static_cast<double>(points.size());
  return largest + std::log(sum / (r * std::sqrt(2 * pi))) +
         static_cast<double>(x.size() - 1) / 2 * std::log(sigma * sigma / variance);
}

// The range of log(answer / exact), which is 0 if they differ by one factor.
double log_spread(const std::string& spec, const Points& points, double r, double sigma) {
  const Points units = some_units(4, points[0].size());
  const MadeIntegral integral(spec, sample_of(points), units, Directions::own);
  std::vector<double> logs;
  for (std::uint32_t row = 0; row < 10; ++row) {
    // Kernels are picked ahead for a node, and at once for any other place.
    const std::vector<double> planes = integral.planes(points[row], row % 2 == 0 ? row : INWARD_NO_NODE);
    for (std::size_t p = 0; p < units.size(); ++p) {
      REQUIRE(std::isnormal(planes[p]));
      logs.push_back(std::log(planes[p]) - log_weighted_integral(points, points[row], units[p], r, sigma));
    }
  }
  return *std::max_element(logs.begin(), logs.end()) - *std::min_element(logs.begin(), logs.end());
}

}  // namespace

// The bounds in this file only pin the sampling errors that these seeds give today.
TEST_CASE("monte-carlo: without its weight it finds a Gaussian's plane integrals in 2-D and 3-D") {
  const Gaussian flat{{1, 1.5}}, solid{{1, 1.5, 1}};
  Points units = some_units(6, 2);
  const MadeIntegral plane("monte-carlo", raster_of({200, 200}, {-5, -7}, {5, 7}, flat), units);
  CHECK(plane_error(plane, normal_points(20, 2, 1), units, flat.plane()) < 0.01);
  units = some_units(6, 3);
  const MadeIntegral space("monte-carlo:samples=2000",
                           raster_of({80, 80, 80}, {-4, -6, -4}, {4, 6, 4}, solid), units);
  CHECK(plane_error(space, normal_points(20, 3, 1), units, solid.plane()) < 0.02);
}

TEST_CASE("monte-carlo: with its weight it finds the weighted integral of the kernel estimate") {
  for (const std::size_t dimension : {2, 3}) {
    const Points points = normal_points(100, dimension, 2), units = some_units(4, dimension);
    const MadeIntegral integral("monte-carlo:weight=gaussian,bandwidth=0.5,sigma=0.8,samples=1000",
                                sample_of(points), units);
    const auto exact = [&](auto& x, auto& p) {
      return std::exp(log_weighted_integral(points, x, p, 0.5, 0.8));
    };
    CHECK(plane_error(integral, normal_points(10, dimension, 3, 0.5), units, exact) < 0.015);
  }
}

TEST_CASE("monte-carlo: in 6 dimensions it converges to that integral, up to one factor") {
  const Points points = normal_points(300, 6, 4);
  CHECK(log_spread("monte-carlo:bandwidth=0.8,sigma=0.5,samples=4000,kernels=1000", points, 0.8, 0.5) < 0.06);
}

TEST_CASE("monte-carlo: nothing underflows in 784 dimensions, at any scale") {
  for (const double scale : {1e-6, 255.0}) {
    Points points = normal_points(80, 784, 5, scale);
    // Rows at many distances from the centre, where the exact integral differs by a factor of over 5.
    for (std::size_t row = 0; row < points.size(); ++row)
      points[row] = scaled(points[row], 0.3 + 0.15 * static_cast<double>(row % 10));
    const MadeIntegral integral("monte-carlo", sample_of(points), some_units(2, 784), Directions::own);
    const auto& notes = integral.instance().notes();
    CHECK(log_spread("monte-carlo", points, notes.at("bandwidth"), notes.at("sigma")) < 0.3);
  }
}

TEST_CASE("monte-carlo: the seed alone fixes the answers") {
  for (const std::size_t dimension : {2, 10}) {
    const Points points = normal_points(100, dimension, 6), units = some_units(4, dimension);
    const auto planes = [&](const char* spec) {
      return MadeIntegral(spec, sample_of(points), units).planes(points[3]);
    };
    CHECK(planes("monte-carlo:seed=3") == planes("monte-carlo:seed=3"));
    CHECK(planes("monte-carlo:seed=3") != planes("monte-carlo:seed=4"));
  }
}
