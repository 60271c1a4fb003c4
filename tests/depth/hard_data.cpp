// Data that are degenerate, heavy-tailed, wide or few.
#include "samples.hpp"

namespace {

template <class Function>
Array with_column(const Array& sample, Function function) {
  const std::size_t columns = sample.shape[1];
  Array wider{{sample.shape[0], columns + 1}, {}};
  for (auto row = sample.values.begin(); row != sample.values.end(); row += columns) {
    wider.values.insert(wider.values.end(), row, row + columns);
    wider.values.push_back(function(&*row));
  }
  return wider;
}

}  // namespace

TEST_CASE("a constant or collinear column is named, and changes no depth") {
  const Array sample = gaussian(150, 2);
  const Numbers plain = depth_of(sample).halfspace_depth;
  const DepthRun constant =
      depth_of(with_column(sample, [](const double*) { return 7; }), {{"names", "a,b,c"}});
  CHECK(constant.told.warned("constant columns play no part: 'c'"));
  CHECK(mean_difference(constant.halfspace_depth, plain) < 0.001);
  const DepthRun collinear = depth_of(with_column(sample, [](const double* x) { return x[0] - 3 * x[1]; }),
                                      {{"query", Array{{2, 3}, {0.3, 0.1, 0, 0.3, 0.1, 1}}}});
  CHECK(collinear.told.warned("are collinear, so depth is found in 2 dimensions"));
  CHECK(mean_difference(collinear.halfspace_depth, plain) < 0.001);
  CHECK(collinear.query.halfspace_depth[0] > 0.2);
  CHECK(collinear.query.halfspace_depth[1] == 0);
  CHECK(collinear.query.outlier == Numbers{0, 1});
}

TEST_CASE("points on a line get the depths of one column") {
  const DepthRun run = depth_of(Array{{5, 2}, {0, 1, 1, 3, 2, 5, 7, 15, 3, 7}});
  CHECK(run.halfspace_depth == Numbers{0.2, 0.4, 0.6, 0.2, 0.4});
  CHECK(support::max_difference(run.pde_depth, run.halfspace_depth) < 1e-12);
}

TEST_CASE("a few rows get their exact depths") {
  const DepthRun one = depth_of(Array{{1, 2}, {3, 4}});
  CHECK(same(one, {{1}, {1}, {1}, {0}}));
  CHECK(one.told.warned("only one distinct row"));
  CHECK(depth_of(Array{{2, 3}, {1, 2, 3, 4, 6, 8}}).pde_depth == Numbers{0.5, 0.5});
  const DepthRun triangle = depth_of(Array{{3, 2}, {0, 0, 1, 0, 0, 1}});
  CHECK(triangle.rank == Numbers{1, 1, 1});
  CHECK(triangle.told.warned("cannot order them"));
  const DepthRun square = depth_of(Array{{5, 2}, {0, 0, 2, 0, 0, 2, 2, 2, 1, 1}});
  CHECK(square.halfspace_depth == Numbers{0.2, 0.2, 0.2, 0.2, 0.6});
  CHECK(square.rank == Numbers{2, 2, 2, 2, 1});
  CHECK(sum_of(square.outlier) == 0);
}

TEST_CASE("gross outliers are flagged, and leave the order of the other rows") {
  for (const std::size_t columns : {2, 4, 16, 80}) {
    for (const double size : {1e3, 1e30}) {
      CAPTURE(columns);
      CAPTURE(size);
      Array sample = gaussian(300, columns);
      const auto order_of_bulk = [&](const DepthRun& run) {
        const Numbers truth = nearness(sample);
        return rank_correlation({run.pde_depth.begin() + 9, run.pde_depth.end()},
                                {truth.begin() + 9, truth.end()});
      };
      const double clean = order_of_bulk(depth_of(sample, {{"effort", 0.25}}));
      for (std::size_t i = 0; i < 9 * columns; ++i) sample.values[i] *= size;
      const DepthRun run = depth_of(sample, {{"effort", 0.25}});
      CHECK(sum_of({run.outlier.begin(), run.outlier.begin() + 9}) == 9);
      CHECK(sum_of(run.outlier) < 9 + 6);
      CHECK(order_of_bulk(run) > clean - 0.1);
    }
  }
}

TEST_CASE("a far cluster does not hide itself") {
  Array sample = gaussian(80, 3);
  for (std::size_t i = 0; i < 45; ++i) sample.values[i] += 20;
  for (const char* depth : {"pde", "halfspace"}) {
    const Numbers outlier = depth_of(sample, {{"rank-by", depth}, {"effort", 0.25}}).outlier;
    CHECK(sum_of({outlier.begin(), outlier.begin() + 15}) == 15);
    CHECK(sum_of(outlier) < 15 + 4);
  }
}

TEST_CASE("between far clusters the PDE's depth is right, or the run warns") {
  Array sample = gaussian(600, 4);
  CHECK(depth_of(sample).told.warnings.empty());
  for (std::size_t row = 0; row < 300; ++row) sample.values[4 * row] += 30;
  const DepthRun run = depth_of(sample);
  double error = 0;
  for (std::size_t row = 0; row < 600; ++row)
    error = std::max(error, std::abs(run.pde_depth[row] - run.halfspace_depth[row]));
  CHECK(run.told.warned("between far clusters") == (error > 0.04));
}

TEST_CASE("a Cauchy sample is ranked from its centre outward") {
  Array sample = gaussian(1000, 3);
  const Numbers divisors = gaussian(1000, 1, 2).values;
  for (std::size_t i = 0; i < sample.values.size(); ++i) sample.values[i] /= divisors[i / 3];
  const DepthRun run = depth_of(sample, {{"effort", 0.25}});
  CHECK(rank_correlation(run.pde_depth, nearness(sample)) > 0.98);
  CHECK(std::abs(run.told.number("classes/0/median/0")) < 0.3);
}

TEST_CASE("with more columns than rows, the central rows still come first, with a warning") {
  for (const auto& [columns, scale] : {std::pair(50, "columns"), {200, "none"}}) {
    Array sample = gaussian(30, columns);
    for (std::size_t i = 0; i < sample.values.size(); ++i) sample.values[i] *= i < 3U * columns ? 0.4 : 1;
    const DepthRun run = depth_of(sample);
    CHECK(run.rank[0] + run.rank[1] + run.rank[2] == 1 + 2 + 3);
    CHECK(run.told.text("classes/0/scale") == scale);
    CHECK(run.told.warned("only a stand-in"));
  }
  CHECK(depth_of(gaussian(30, 200), {{"scale", "columns"}}).told.text("classes/0/scale") == "columns");
}

TEST_CASE("values that cannot be scored are refused with their cause") {
  CHECK_REFUSED(depth_of(Array{{2, 2}, {1, 2, HUGE_VAL, 4}}),
                "row 2: the value in column 'column1' is infinite");
  CHECK_REFUSED(depth_of(Array{{2, 2}, {1, NAN, NAN, 4}}), "every row of the data has a missing value");
  CHECK_REFUSED(depth_of(Array{{0, 2}, {}}), "has no values");
  CHECK_REFUSED(depth_of(Array{{3, 2}, {1, 2, 1e99, 4, 0, 0}}, {{"scale", "none"}}), "--scale columns");
}
