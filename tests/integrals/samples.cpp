// `projection`, for a density that is a sample.
#include "closed_forms.hpp"

using namespace inward::testing;

namespace {

// The plain count in closed half-spaces. `tie` is far below the gaps between distinct projections.
auto counted(const Points& points, const std::vector<double>& masses, double tie = 1e-11) {
  return [=](const Point& x, const Point& p) {
    double sum = 0;
    for (std::size_t row = 0; row < points.size(); ++row) {
      double s = 0;
      for (std::size_t i = 0; i < x.size(); ++i) s += p[i] * (points[row][i] - x[i]);
      if (s <= tie) sum += masses[row];
    }
    return sum;
  };
}

// At some rows: from the table, from the sorted projections, and from the sum for a node's own directions.
void check_counts(const Points& points, const std::vector<double>& masses, double tie = 1e-11) {
  const Points units = some_units(10, points[0].size());
  const MadeIntegral shared("projection:smoothing=0", {cloud_of(points), masses}, units);
  const MadeIntegral own("projection", {cloud_of(points), masses}, units, Directions::own);
  const auto plain = counted(points, masses, tie);
  const double rounding = 1e-11 * std::accumulate(masses.begin(), masses.end(), 0.0);
  for (std::uint32_t row = 0; row < points.size(); row += points.size() / 30 + 1) {
    CAPTURE(row);
    CHECK(largest_error(
              {points[row]}, units, [&](auto& x) { return shared.masses(x, row); }, plain) < rounding);
    CHECK(mass_error(shared, {points[row]}, units, plain) < rounding);
    CHECK(mass_error(own, {points[row]}, units, plain) < rounding);
  }
}

void check_counts(const Points& points, double tie = 1e-11) {
  check_counts(points, sample_of(points).masses, tie);
}

}  // namespace

TEST_CASE("projection: a sample's masses are the counts in closed half-spaces") {
  for (const std::size_t dimension : {1, 2, 3, 30}) check_counts(normal_points(300, dimension, 1));
  check_counts(normal_points(2, 2, 1));
  check_counts(Points(5, {1, 2}));
}

TEST_CASE("projection: rows that tie are in both half-spaces, wherever the origin is") {
  for (const double origin : {0.0, 1e6}) {
    Points points = normal_points(400, 2, 2);
    for (Point& x : points) x = {origin + std::round(3 * x[0]) / 10, origin + std::round(3 * x[1]) / 10};
    check_counts(points, 1e-8);
  }
}

TEST_CASE("projection: gross outliers and heavy tails change no count") {
  Points points = normal_points(500, 2, 3);
  for (Point& x : points) x = scaled(x, 1 / inner(x, x));
  points[0] = {1e12, -3e11};
  check_counts(points);
}

TEST_CASE("projection: weights may be whole, large, zero or real") {
  const Points points = normal_points(200, 2, 4);
  for (const double step : {1.0, 1000.0, std::sqrt(2.0)}) {
    std::vector<double> weights(points.size());
    for (std::size_t row = 0; row < points.size(); ++row)
      weights[row] = row % 7 == 0 ? 0 : 1 + step * static_cast<double>(row % 5);
    check_counts(points, weights);
  }
}

TEST_CASE("projection: a long sample's rows take each rank once") {
  const Points points = normal_points(20000, 2, 5), units{unit_of({1, 2})};
  const MadeIntegral integral("projection", {cloud_of(points), std::vector<double>(points.size(), 1)}, units);
  std::vector<std::pair<double, double>> ranked;
  ranked.reserve(points.size());
  for (std::uint32_t row = 0; row < points.size(); ++row)
    ranked.emplace_back(inner(points[row], units[0]), integral.masses(points[row], row)[0]);
  std::sort(ranked.begin(), ranked.end());
  double rank = 0;
  CHECK(std::all_of(ranked.begin(), ranked.end(), [&](const auto& entry) { return entry.second == ++rank; }));
}

TEST_CASE("projection: the nodes need not be the sample's points") {
  const Points points = normal_points(300, 4, 6), nodes = normal_points(20, 4, 7), units = some_units(10, 4);
  const Density sample = sample_of(points);
  const MadeIntegral integral("projection", sample, units, Directions::shared, cloud_of(nodes));
  for (std::uint32_t row = 0; row < nodes.size(); ++row) {
    CHECK(largest_error(
              {nodes[row]}, units, [&](auto& x) { return integral.masses(x, row); },
              counted(points, sample.masses)) < 1e-12);
  }
}

TEST_CASE("projection: a smoothed sample is the kernel estimate of its projections") {
  for (const std::size_t dimension : {2, 3, 12}) {
    CAPTURE(dimension);
    const Points points = normal_points(200, dimension, 8), units = some_units(5, dimension);
    const Points places(points.begin(), points.begin() + 5);
    const auto estimate = [&](auto kernel) {
      return [&, kernel](const Point& x, const Point& p) {
        double mean = 0, squares = 0, sum = 0;
        for (const Point& y : points) mean += inner(y, p) / 200;
        for (const Point& y : points) squares += std::pow(inner(y, p) - mean, 2) / 200;
        for (const Point& y : points)
          sum += kernel(inner(x, p) - inner(y, p), 0.3 * std::sqrt(squares)) / 200;
        return sum;
      };
    };
    const auto mass =
        estimate([](double s, double width) { return std::erfc(-s / width / std::sqrt(2)) / 2; });
    for (const Directions directions : {Directions::shared, Directions::own}) {
      const MadeIntegral integral("projection:smoothing=0.3", sample_of(points), units, directions);
      // In 2-D and 3-D a node's own directions are interpolated between tabulated ones.
      const double tolerance = directions == Directions::own && dimension == 3 ? 1e-2 : 1e-3;
      CHECK(mass_error(integral, places, units, mass) < tolerance);
      CHECK(plane_error(integral, places, units, estimate(Gaussian::bell)) < tolerance);
      CHECK(largest_error(
                {points[9]}, units, [&](auto& x) { return integral.masses(x, 9); }, mass) < tolerance);
    }
  }
}
