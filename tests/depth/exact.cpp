// Exact half-space depth and its regions, against plain counts in whole numbers.
#include <array>
#include <numbers>

#include "commands/depth/depth_regions.hpp"
#include "formats/array_file.hpp"
#include "formats/text.hpp"
#include "samples.hpp"

namespace {

using Whole = std::array<long long, 3>;

Whole cross(Whole a, Whole b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
long long dot(Whole a, Whole b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

// Of offsets in the plane with this normal: the line along each, turned by a hair either way.
std::size_t count_in_plane(const std::vector<Whole>& offsets, Whole normal) {
  std::size_t least = offsets.size();
  for (const Whole& line : offsets) {
    std::size_t left = 0, right = 0, ahead = 0, behind = 0, here = 0;
    for (const Whole& offset : offsets) {
      const long long across = dot(cross(line, offset), normal), along = dot(line, offset);
      ++(across > 0 ? left : across < 0 ? right : along > 0 ? ahead : along < 0 ? behind : here);
    }
    least = std::min(least, here + std::min(left, right) + std::min(ahead, behind));
  }
  return least;
}

// The plane through every two offsets, tilted by a hair.
std::size_t count_in_space(const std::vector<Whole>& offsets) {
  std::size_t least = SIZE_MAX;
  for (const Whole& a : offsets) {
    for (const Whole& b : offsets) {
      const Whole normal = cross(a, b);
      if (normal == Whole{}) continue;
      std::vector<Whole> within;
      std::size_t above = 0;
      for (const Whole& offset : offsets) {
        above += dot(normal, offset) > 0 ? 1 : 0;
        if (dot(normal, offset) == 0) within.push_back(offset);
      }
      if (above < least) least = std::min(least, above + count_in_plane(within, normal));
    }
  }
  return least == SIZE_MAX ? count_in_plane(offsets, {}) : least;
}

Numbers plain_depths(const Array& sample, const Array& places) {
  const std::size_t rows = sample.shape[0], columns = sample.shape[1];
  const auto depth = [&](auto x) {
    std::vector<Whole> offsets(rows);
    for (std::size_t i = 0; i < sample.values.size(); ++i)
      offsets[i / columns][i % columns] = std::llround(sample.values[i] - x[i % columns]);
    const std::size_t count = columns == 2 ? count_in_plane(offsets, {0, 0, 1}) : count_in_space(offsets);
    return static_cast<double>(count) / static_cast<double>(rows);
  };
  return support::on_cloud(places, depth).values;
}

template <class Function>
Array mapped(Array sample, Function function) {
  for (double& value : sample.values) value = function(value);
  return sample;
}

Array whole(const Array& sample, double steps, double step = 1) {
  return mapped(sample, [=](double value) { return step * std::round(steps * value); });
}

inward::Points points_of(const Array& sample) {
  return Eigen::Map<const inward::Points>(sample.values.data(), sample.shape[1], sample.shape[0]);
}

const Flags quick{{"effort", 0.02}};

}  // namespace

TEST_CASE("real tables get the depths that ddalpha gives, on every row") {
  for (const std::string name : {"faithful", "trees"}) {
    const DepthRun run = depth_of(example(name + ".csv"), quick);
    CHECK(support::max_difference(run.halfspace_depth,
                                  inward::read_array(example(name + ".exact-depth.txt")).values) < 1e-6);
    CHECK(run.told.text("classes/0/halfspace") == "exact");
  }
}

TEST_CASE(
    "ties, repeated rows and collinear ones get exact depths, in any units, as do new rows between them") {
  for (const std::size_t columns : {2, 3}) {
    for (const double steps : {0.5, 1.0, 3.0, 1000.0}) {
      CAPTURE(columns);
      CAPTURE(steps);
      const Array sample = whole(gaussian(columns == 2 ? 150 : 40, columns), steps, 6);
      const Array query = whole(gaussian(30, columns, 2), 2 * steps, 2);
      const Numbers of_rows = plain_depths(sample, sample), of_query = plain_depths(sample, query);
      for (const double unit : {1.0, 0.1, std::numbers::pi, 1e-200, 1e200}) {
        CAPTURE(unit);
        const auto convert = [&](double value) { return (value + 7) * unit; };
        const DepthRun run =
            depth_of(mapped(sample, convert), quick + Flags{{"query", mapped(query, convert)}});
        CHECK(run.halfspace_depth == of_rows);
        CHECK(run.query.halfspace_depth == of_query);
      }
    }
  }
}

TEST_CASE("flat samples get exact depths, whether or not they are whitened") {
  for (const std::size_t columns : {2, 3}) {
    Array sample = whole(gaussian(30, columns), 3);
    for (std::size_t i = 0; i < sample.values.size(); i += columns)
      sample.values[i] = 2 * sample.values[i + 1] + 1;
    for (const char* scale : {"whiten", "columns", "none"})
      CHECK(depth_of(sample, quick + Flags{{"scale", scale}}).halfspace_depth ==
            plain_depths(sample, sample));
  }
}

TEST_CASE("a shear that leaves nothing for doubles to tell apart changes no exact depth") {
  for (const std::size_t columns : {2, 3}) {
    const Array sample = whole(gaussian(30, columns), 20);
    inward::Points sheared = points_of(sample);
    sheared.row(0) += 0x1p22 * sheared.row(1);
    sheared.row(1) += 0x1p22 * sheared.row(0);
    const std::vector<std::uint32_t> ones(30, 1);
    const auto weights = inward::exact_weights(inward::ExactSample(sheared, ones), [](double) {});
    Numbers depths(weights.begin(), weights.end());
    for (double& depth : depths) depth /= 30;
    CHECK(depths == plain_depths(sample, sample));
  }
}

TEST_CASE("the report says whether depth is exact, and the bound is one") {
  const Array sample = gaussian(200, 3);
  const DepthRun exact = depth_of(sample, quick),
                 bound = depth_of(sample, quick + Flags{{"halfspace", "bound"}});
  CHECK(exact.told.text("classes/0/halfspace") == "exact");
  CHECK(bound.told.text("classes/0/halfspace") == "bound");
  CHECK(std::ranges::equal(exact.halfspace_depth, bound.halfspace_depth, std::less_equal()));
  CHECK(exact.halfspace_depth != bound.halfspace_depth);
  CHECK(inward::exact_depth_is_quick(2, 10'000));
  CHECK(inward::exact_depth_is_quick(3, 500));
  CHECK(!inward::exact_depth_is_quick(3, 10'000));
  CHECK(depth_of(gaussian(30, 4), quick).told.text("classes/0/halfspace") == "bound");
  CHECK_REFUSED(depth_of(gaussian(30, 4), {{"halfspace", "exact"}}), "up to 3 dimensions");
}

TEST_CASE("a depth region holds just the places that are as deep") {
  for (const double steps : {0.7, 2.0, 30.0}) {
    const Array sample = whole(gaussian(41, 2), steps, 8), places = whole(gaussian(400, 2, 2), 5 * steps);
    const std::vector<std::uint32_t> ones(41, 1);
    const inward::ExactSample exact(points_of(sample), ones);
    const Numbers depths = plain_depths(sample, places);
    const std::uint32_t deepest = inward::tukey_median(exact).weight;
    CHECK(deepest >= std::lround(41 * *std::max_element(depths.begin(), depths.end())));
    CHECK(inward::depth_region(exact, deepest + 1).empty());
    for (std::uint32_t k = 1; k <= deepest; ++k) {
      const inward::Polygon region = inward::depth_region(exact, k);
      REQUIRE(!region.empty());
      const auto holds = [&](auto x) {
        bool inside = true, before = false, after = false;
        for (std::size_t i = 0; i < region.size(); ++i) {
          const inward::Point2 a = region[i], b = region[(i + 1) % region.size()], here{x[0], x[1]};
          inside = inside && (b[0] - a[0]) * (x[1] - a[1]) - (b[1] - a[1]) * (x[0] - a[0]) > -1e-9;
          before = before || a <= here;  // a segment has ends
          after = after || a >= here;
        }
        return inside && before && after ? 1.0 : 0.0;
      };
      const Array deep =
          mapped({{400}, depths}, [&](double depth) { return std::lround(41 * depth) >= k ? 1 : 0; });
      CHECK(support::on_cloud(places, holds).values == deep.values);
    }
  }
}

TEST_CASE("the Tukey median of a ring is its middle, and that of a square is a single point") {
  Array ring{{31, 2}, {}};
  for (int i = 0; i < 31; ++i) {
    const double angle = 2 * std::numbers::pi * i / 31;
    ring.values.insert(ring.values.end(), {5 + 3 * std::cos(angle), -2 + std::sin(angle)});
  }
  const DepthRun run = depth_of(ring, {{"rank-by", "halfspace"}});
  CHECK(run.told.number("classes/0/median/0") == doctest::Approx(5));
  CHECK(run.told.number("classes/0/median/1") == doctest::Approx(-2));
  CHECK(run.told.number("classes/0/tukey_median/depth") == 15.0 / 31);
  CHECK(run.rank == Numbers(31, 1));
  CHECK(sum_of(run.outlier) == 0);
  const DepthRun square = depth_of(Array{{4, 2}, {0.1, 0.1, 0.3, 0.1, 0.1, 0.7, 0.3, 0.7}});
  CHECK(square.told.text("classes/0/tukey_median/region") == "[[0.2,0.4]]");
}

TEST_CASE("the polygons are saved, and the fence is the one that decides") {
  const ScratchFolder folder;
  const Array square{{6, 2}, {0, 0, 4, 0, 0, 4, 4, 4, 2, 2, 2, 90}};
  const DepthRun run =
      depth_of(square, {{"polygons", folder / "p.csv"}, {"levels", "0.1,0.9"}, {"fence", 2}});
  const std::string text = inward::read_bytes(folder / "p.csv");
  CHECK(text.starts_with("polygon,depth,x,y\nbag,,"));
  for (const char* row :
       {"\nregion,0.1,2,90\n", "\nloop,,4,0\n", "\nfence,,-2,6\n", "\ntukey_median,0.5,2,2\n"})
    CHECK_SAYS(text, row);
  CHECK(text.find("region,0.9") == std::string::npos);
  CHECK(run.outlier[5] == 1);
  CHECK_REFUSED(depth_of(gaussian(9, 3), {{"polygons", folder / "p.csv"}}), "two columns");
  CHECK_REFUSED(depth_of(square, {{"levels", "25"}}), "up to 1");
}
