// Boundary detection, through `solve`. The points that it picks are those where u is 0.
#include "samples.hpp"

namespace {

Flags detecting(const Array& points, double share) {
  return {{"equation", "tukey"},
          {"stencil", "directions:count=8"},
          {"points", points},
          {"detect-boundary", share}};
}

// The values of `measure` at the detected points, in rising order.
Numbers at_boundary(const Flags& flags, const Numbers& measure) {
  const Numbers u = support::solve(flags).u;
  Numbers picked;
  for (std::size_t i = 0; i < u.size(); ++i) {
    if (u[i] == 0) picked.push_back(measure[i]);
  }
  std::sort(picked.begin(), picked.end());
  return picked;
}

Numbers distances_to_box(const Array& points) {
  return support::on_cloud(points,
                           [](auto x) {
                             return std::min(*std::min_element(x.begin(), x.end()),
                                             1 - *std::max_element(x.begin(), x.end()));
                           })
      .values;
}

}  // namespace

TEST_CASE("the detected points of a box are the given share, and lie near its sides") {
  for (const std::size_t dimension : {2, 3}) {
    const Array points = support::uniform_cloud(2000, dimension, 1);
    const Numbers distances =
        at_boundary(detecting(points, 0.1) + Flags{{"detect-neighbours", 60}}, distances_to_box(points));
    REQUIRE(distances.size() == 200);
    // The width of the strip that holds three times that share.
    CHECK(distances[189] < (1 - std::pow(0.7, 1.0 / dimension)) / 2);
  }
}

TEST_CASE("the boundary of a Gaussian sample is in its tails") {
  for (const std::size_t dimension : {2, 10}) {
    const Array points = gaussian(1500, dimension);
    Numbers all = nearness(points);
    const Numbers picked = at_boundary(detecting(points, 0.1), all);
    std::sort(all.begin(), all.end());
    CHECK(picked[135] < all[450]);
  }
}

TEST_CASE("the boundary of a lattice holds its straight sides and nothing deep, in any units") {
  for (const double unit : {1.0, 1e-6}) {
    Array points{{400, 2}, {}};
    for (int i = 0; i < 20; ++i) {
      for (int j = 0; j < 20; ++j) points.values.insert(points.values.end(), {unit * i, unit * j});
    }
    const Numbers u = support::solve(detecting(points, 76 / 400.0) + Flags{{"detect-neighbours", 20}}).u;
    // Within a neighborhood of a corner, the normals turn.
    for (int i = 4; i < 16; ++i) CHECK(u[i] + u[380 + i] + u[20 * i] + u[20 * i + 19] == 0);
    for (int i = 2; i < 18; ++i) CHECK(std::count(&u[20 * i + 2], &u[20 * i + 18], 0) == 0);
  }
}

TEST_CASE("detection adds to the boundary that --domain gives") {
  const Array points = support::uniform_cloud(500, 2, 2);
  const Numbers detected = support::solve(detecting(points, 0.2)).u;
  const Numbers u = support::solve(detecting(points, 0.2) + Flags{{"domain", "x - 0.3"}}).u;
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < u.size(); ++i)
    wrong += (u[i] == 0) != (detected[i] == 0 || points.values[2 * i] <= 0.3);
  CHECK(wrong == 0);
}

TEST_CASE("a scheme that finds no solution behind a thin boundary says what would help") {
  const Flags thin{{"equation", "eikonal-classic"},
                   {"points", support::uniform_cloud(300, 3, 1)},
                   {"detect-boundary", 0.05},
                   {"max-sweeps", 60}};
  CHECK_SAYS(support::refusal(thin), "give the stencil a margin");
  std::string warned;
  const inward::Observer observer{.warning = [&](const std::string& message) { warned += message; }};
  CHECK_REFUSED(inward::solve(support::options_of(thin + Flags{{"solver", "jacobi"}}), observer),
                "did not converge");
  CHECK_SAYS(warned, "wide:margin=0.7");
  CHECK(support::solve(thin + Flags{{"stencil", "wide:margin=0.7"}}).number("converged") == 1);
}

TEST_CASE("detection refuses what has no meaning") {
  const Array points = gaussian(50, 2);
  CHECK_SAYS(support::refusal(detecting(points, 0)), "above 0 and below 1");
  CHECK_SAYS(support::refusal(detecting(points, 10)), "from 0 to 1");
  CHECK_SAYS(support::refusal(detecting(Array{{4, 2}, {0, 0, 0, 1, 1, 0, 1, 1}}, 0.1)),
             "every point is on the boundary");
  CHECK_SAYS(support::refusal({{"equation", "eikonal-classic"}, {"grid", "8x8"}, {"detect-boundary", 0.1}}),
             "for clouds");
  CHECK_SAYS(support::refusal({{"equation", "tukey"}, {"points", points}, {"detect-neighbours", 9}}),
             "needs --detect-boundary");
}
