// The neighborhoods on clouds, through the loader, against a search of all pairs.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <inward/cone_search.hpp>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "plugin/neighbour_lists.hpp"
#include "problem/point_tree.hpp"

namespace {

using namespace inward;
using doctest::Contains;

using Lists = std::vector<std::vector<std::uint32_t>>;

struct Found {
  Lists lists;  // each one sorted
  std::vector<std::string> warnings;
};

Found find(const std::string& spec, const Array& points, const Options& arrays = {}) {
  Journal journal;
  Settings settings(arrays, {}, journal);
  Catalog catalog({INWARD_PLUGINS}, journal);
  Lists lists = neighbour_lists(choose(catalog, INWARD_NEIGHBORHOOD, spec, settings),
                                make_cloud(std::make_shared<const Array>(points)), journal);
  for (auto& rows : lists) std::sort(rows.begin(), rows.end());
  return {lists, journal.warnings()};
}

template <class Draw>
Array cloud(std::size_t count, std::size_t dimension, Draw draw) {
  std::mt19937_64 engine(count + dimension);
  Array points{{count, dimension}, std::vector<double>(count * dimension)};
  for (double& value : points.values) value = draw(engine);
  return points;
}

Array gaussian(std::size_t count, std::size_t dimension) {
  return cloud(count, dimension, std::normal_distribution<double>());
}

// Few distinct values, so most distances are tied and many points are repeated.
Array rounded(std::size_t count, std::size_t dimension, int most) {
  return cloud(count, dimension, std::uniform_int_distribution<int>(0, most));
}

// The squared distance and the row of each point that is no copy of x, nearest first.
std::vector<std::pair<double, std::uint32_t>> others(const Array& points, std::size_t x) {
  const std::size_t dimension = points.shape[1];
  std::vector<std::pair<double, std::uint32_t>> found;
  for (std::uint32_t y = 0; y < points.shape[0]; ++y) {
    double squared = 0;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const double offset = points.values[x * dimension + axis] - points.values[y * dimension + axis];
      squared += offset * offset;
    }
    if (squared > 0) found.emplace_back(squared, y);
  }
  std::sort(found.begin(), found.end());
  return found;
}

// keep(place in the order, squared distance, all the others)
template <class Keep>
Lists by_all_pairs(const Array& points, Keep keep, const std::vector<bool>& left_out = {}) {
  Lists lists(points.shape[0]);
  for (std::size_t x = 0; x < lists.size(); ++x) {
    auto all = others(points, x);
    std::erase_if(all, [&](const auto& other) { return !left_out.empty() && left_out[other.second]; });
    for (std::size_t place = 0; place < all.size(); ++place) {
      if (keep(place, all[place].first, all)) lists[x].push_back(all[place].second);
    }
    std::sort(lists[x].begin(), lists[x].end());
  }
  return lists;
}

bool knn_is_exact(const Array& points, std::size_t k, double inner = 0) {
  const std::size_t dimension = points.shape[1];
  std::set<std::vector<double>> seen;
  std::vector<bool> is_copy;
  for (auto row = points.values.begin(); row != points.values.end(); row += dimension) {
    is_copy.push_back(!seen.emplace(row, row + dimension).second);
  }
  return find(fmt::format("knn:k={},inner={}", k, inner), points).lists ==
         by_all_pairs(
             points,
             [&](std::size_t place, double squared, const auto& all) {
               return place < k && squared >= inner * inner * all[std::min(k, all.size()) - 1].first;
             },
             is_copy);
}

bool radius_is_exact(const Array& points, double inner, double outer) {
  return find(fmt::format("radius:inner={},outer={}", inner, outer), points).lists ==
         by_all_pairs(points, [&](std::size_t, double squared, const auto&) {
           return squared >= inner * inner && squared <= outer * outer;
         });
}

Lists graph(const std::string& spec, const std::vector<double>& edges) {
  const Array points{{5, 1}, {0, 1, 2, 3, 3}};
  return find(spec, points, Options().set("file", Array{{edges.size() / 2, 2}, edges})).lists;
}

}  // namespace

TEST_CASE("knn finds the nearest points in any dimension") {
  for (const std::size_t dimension : {1, 2, 3, 10}) {
    CAPTURE(dimension);
    for (const std::size_t k : {1, 30}) CHECK(knn_is_exact(gaussian(600, dimension), k));
  }
  CHECK(knn_is_exact(gaussian(1400, 4), 20));  // enough points for the tree
  CHECK(knn_is_exact(gaussian(210, 784), 30));
}

TEST_CASE("knn gives ties to the earlier row, and counts each place once") {
  CHECK(knn_is_exact(rounded(700, 2, 12), 30));
  CHECK(knn_is_exact(rounded(700, 2, 1), 200));
  CHECK(knn_is_exact(rounded(700, 3, 5), 7));
  CHECK(knn_is_exact(rounded(600, 8, 1), 30));
  CHECK(knn_is_exact(rounded(200, 300, 1), 30));
}

TEST_CASE("knn is exact far from the origin, at small scales and with heavy tails") {
  for (const std::size_t dimension : {2, 20}) {
    CAPTURE(dimension);
    CHECK(knn_is_exact(cloud(400, dimension, std::normal_distribution<double>(1e6, 1e-3)), 10));
    CHECK(knn_is_exact(cloud(400, dimension, std::normal_distribution<double>(0, 1e-30)), 10));
    CHECK(knn_is_exact(cloud(400, dimension, std::lognormal_distribution<double>(0, 8)), 10));
    Array two_clusters = gaussian(400, dimension);
    for (std::size_t i = 0; i < 150 * dimension; ++i) two_clusters.values[i] += 1e9;
    CHECK(knn_is_exact(two_clusters, 10));
  }
}

TEST_CASE("knn leaves out the neighbours within the inner share") {
  CHECK(knn_is_exact(gaussian(500, 2), 20, 0.4));
  CHECK(knn_is_exact(gaussian(300, 6), 20, 0.9));
}

TEST_CASE("knn with k at least the number of points takes all the others, and warns") {
  for (const std::size_t dimension : {2, 9}) {
    for (const std::size_t count : {1, 2, 12}) CHECK(knn_is_exact(gaussian(count, dimension), 12));
    CHECK(knn_is_exact(rounded(40, dimension, 0), 5));
    CHECK(find("knn:k=12", gaussian(12, dimension)).warnings.size() == 1);
    CHECK(find("knn:k=11", gaussian(12, dimension)).warnings.empty());
  }
}

TEST_CASE("radius finds the points in a shell, with both of its spheres") {
  CHECK(radius_is_exact(gaussian(500, 2), 0, 0.3));
  CHECK(radius_is_exact(gaussian(400, 7), 1.5, 2));
  CHECK(radius_is_exact(rounded(500, 2, 15), 0, 5));
  CHECK(radius_is_exact(rounded(500, 3, 6), 2, 3));
  CHECK_THROWS_WITH_AS(find("radius:inner=2,outer=1", gaussian(9, 2)), Contains("inner must be the smaller"),
                       Error);
}

TEST_CASE("the default radius holds about 30 points") {
  const Lists lists = find("radius", cloud(2000, 2, std::uniform_real_distribution<double>(0, 1e-6))).lists;
  double sum = 0;
  for (const auto& rows : lists) sum += static_cast<double>(rows.size());
  CHECK(sum / 2000 > 25);
  CHECK(sum / 2000 < 35);
}

TEST_CASE("the host's search finds the nearest places, other than x") {
  for (const Array& points : {gaussian(300, 5), rounded(300, 2, 9)}) {
    const std::size_t rank = points.shape[1];
    const PointTree tree(points.values, static_cast<int>(rank));
    const CloudSearch search(tree.raw());
    for (std::size_t x = 0; x < 300; x += 7) {
      std::vector<std::uint32_t> expected, found;
      for (const auto& [squared, row] : others(points, x)) {
        if (search.first_rows()[row] == row && expected.size() < 20) expected.push_back(row);
      }
      search.nearest({&points.values[x * rank], rank}, 20, found);
      CHECK(found == expected);
    }
  }
}

TEST_CASE("surround has a neighbour near the direction of any point, and no farther than it") {
  Array clusters = gaussian(500, 2), sheet = gaussian(500, 3);
  for (std::size_t i = 0; i < 300; ++i) clusters.values[i] = 30 + clusters.values[i] / 30;
  for (std::size_t i = 0; i < 1500; i += 3)
    sheet.values[i] = sheet.values[i + 1] / 3 + 1e-4 * sheet.values[i];
  // The cosines are those of the widest angle within a cone.
  for (const auto& [points, cosine] :
       {std::pair(clusters, 0.985), {rounded(400, 2, 25), 0.985}, {sheet, 0.8}, {gaussian(400, 4), 0.3}}) {
    const std::size_t rank = points.shape[1];
    const Lists lists = find("surround:inner=0", points).lists;
    int unseen = 0;
    for (std::size_t x = 0; x < lists.size(); x += 5) {
      const double* at = points.values.data();
      for (const auto& other : others(points, x)) {
        unseen += std::ranges::none_of(lists[x], [&, least = cosine](std::size_t near) {
          const double own = squared_distance(at + x * rank, at + near * rank, static_cast<int>(rank)),
                       apart = squared_distance(at + other.second * rank, at + near * rank,
                                                static_cast<int>(rank));
          return own <= 1.0001 * other.first &&
                 own + other.first - apart >= 2 * least * std::sqrt(own * other.first);
        });
      }
    }
    CHECK(unseen == 0);
  }
}

TEST_CASE("surround does not depend on where a lattice is") {
  Array points = rounded(600, 2, 20);
  const Lists whole = find("surround", points).lists;
  for (double& value : points.values) value = 0.1 * value + 7.3;
  CHECK(find("surround", points).lists == whole);
}

TEST_CASE("surround reaches another cluster in many dimensions, and takes the least of clouds") {
  Array clusters = gaussian(300, 8);
  for (std::size_t i = 0; i < 800; ++i) clusters.values[i] += 20;
  const Lists lists = find("surround", clusters).lists;
  CHECK(std::any_of(lists.begin() + 100, lists.end(), [](const auto& rows) { return rows.front() < 100; }));
  for (const std::size_t dimension : {1, 3, 6}) {
    CHECK(find("surround", gaussian(1, dimension)).lists == Lists{{}});
    CHECK(find("surround:gaps=avoid", gaussian(2, dimension)).lists == Lists{{1}, {0}});
  }
}

TEST_CASE("graph drops loops, repeated edges and edges between copies") {
  CHECK(graph("graph", {0, 1, 1, 0, 2, 2, 3, 4, 3, 1}) == Lists{{1}, {0, 3}, {}, {1}, {}});
  CHECK(graph("graph:edges=directed,base=1", {1, 2, 5, 1}) == Lists{{1}, {}, {}, {}, {0}});
}

TEST_CASE("graph refuses a row that the cloud does not have") {
  CHECK_THROWS_WITH_AS(graph("graph", {0, 1, 4, 5}), Contains("base=1"), Error);
  CHECK_THROWS_WITH_AS(graph("graph:base=1", {0, 1}), Contains("base=0"), Error);
  CHECK_THROWS_WITH_AS(graph("graph", {0, 1.5}), Contains("names row 1.5"), Error);
  CHECK_THROWS_WITH_AS(graph("graph", {0, NAN}), Contains("edge 1"), Error);
}
