// What must not change a row's scores.
#include "samples.hpp"

namespace {

// With one decimal, as tables have, so that distances tie.
Array table(std::size_t rows, std::size_t columns) {
  Array sample = gaussian(rows, columns);
  for (double& value : sample.values) value = std::round(10 * value * value) / 10;
  return sample;
}

inward::Scores picked(const inward::Scores& scores, const std::vector<std::size_t>& rows) {
  const auto pick = [&](const Numbers& values) { return rows_of({{values.size(), 1}, values}, rows).values; };
  return {pick(scores.pde_depth), pick(scores.halfspace_depth), pick(scores.rank), pick(scores.outlier)};
}

std::vector<std::size_t> every(std::size_t step, std::size_t count, std::size_t modulus) {
  std::vector<std::size_t> rows(count);
  for (std::size_t i = 0; i < count; ++i) rows[i] = i * step % modulus;
  return rows;
}

const Flags quick{{"effort", 0.1}};

}  // namespace

TEST_CASE("the scores do not depend on the order of the rows, or on the threads") {
  for (const std::size_t columns : {1, 2, 4, 12, 70}) {
    CAPTURE(columns);
    const Array sample = table(101, columns);
    const auto shuffled = every(37, 101, 101);
    CHECK(same(depth_of(rows_of(sample, shuffled), {{"effort", 0.1}, {"threads", 3}}),
               picked(depth_of(sample, quick), shuffled)));
  }
}

TEST_CASE("the scores of a table do not depend on its units") {
  for (const auto& [rows, columns] : {std::pair(150, 1), {150, 2}, {150, 4}, {20, 30}}) {
    Array sample = table(rows, columns);
    const DepthRun plain = depth_of(sample, quick);
    for (std::size_t i = 0; i < sample.values.size(); ++i) {
      sample.values[i] =
          i % columns == 0 ? 1.8 * sample.values[i] + 32 : sample.values[i] * (i % 2 == 0 ? 2.54e9 : 1e-7);
    }
    CHECK(same(depth_of(sample, quick), plain));
  }
}

TEST_CASE("equal rows get equal depths, and each counts") {
  const Array sample = table(60, 3);
  const DepthRun once = depth_of(sample, quick), twice = depth_of(rows_of(sample, every(1, 120, 60)), quick);
  const inward::Scores repeated = picked(once, every(1, 120, 60));
  CHECK(twice.pde_depth == repeated.pde_depth);
  CHECK(twice.halfspace_depth == repeated.halfspace_depth);

  const DepthRun heavy_corner = depth_of(Array{{5, 2}, {0, 0, 1, 0, 0, 0, 0, 1, 0, 0}});
  CHECK(heavy_corner.halfspace_depth == Numbers{0.6, 0.2, 0.6, 0.2, 0.6});
  CHECK(support::max_difference(heavy_corner.pde_depth, heavy_corner.halfspace_depth) < 1e-12);
}

TEST_CASE("a class is scored as if it were alone") {
  const Array sample = table(90, 2);
  Array labels{{90}, Numbers(90, 10)};
  const auto rows = every(3, 30, 90);
  for (const std::size_t row : rows) labels.values[row] = 9;
  const DepthRun run = depth_of(sample, {{"by", labels}});
  CHECK(same(picked(run, rows), depth_of(rows_of(sample, rows))));
  CHECK(run.told.text("classes/0/label") == "9");
  CHECK(run.told.number("classes/1/rows") == 60);
}

TEST_CASE("a new row changes no score of the data, and none of another new row") {
  for (const std::size_t columns : {2, 5, 20}) {
    CAPTURE(columns);
    const Array sample = gaussian(150, columns);
    Array query = gaussian(40, columns, 2);
    // In many columns, rows of the same law are all about as far from the centre.
    for (std::size_t i = 0; i < query.values.size(); ++i)
      query.values[i] *= static_cast<double>(i + 1) / (40.0 * columns);
    const DepthRun run = depth_of(sample, {{"effort", 0.1}, {"query", query}});
    CHECK(same(run, depth_of(sample, quick)));
    const inward::Scores few = depth_of(sample, {{"effort", 0.1}, {"query", rows_of(query, {7, 3})}}).query;
    CHECK(support::max_difference(few.pde_depth, picked(run.query, {7, 3}).pde_depth) < 1e-12);
    CHECK(few.halfspace_depth == picked(run.query, {7, 3}).halfspace_depth);
    CHECK(rank_correlation(run.query.pde_depth, nearness(query)) > 0.9);
  }
}

TEST_CASE("a new row that repeats one of the data has its scores, and a far one has no depth") {
  const Array sample = gaussian(200, 2);
  CHECK(same(depth_of(sample, {{"query", sample}}).query, depth_of(sample)));
  for (const Flags& scheme :
       {Flags{}, Flags{{"equation", "tukey-classic"}, {"stencil", "wide:margin=0.7"}}}) {
    const inward::Scores far =
        depth_of(sample, scheme + Flags{{"query", Array{{2, 2}, {9, 9, -1e200, 0}}}}).query;
    CHECK(same(far, {{0, 0}, {0, 0}, far.rank, {1, 1}}));
    if (scheme.empty()) CHECK(far.rank == Numbers{201, 201});
  }
}
