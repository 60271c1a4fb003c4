// The outlyingness, the median and the outliers, when some rows are wrong.
#include "commands/depth/directions.hpp"
#include "samples.hpp"

namespace {

const Flags quick{{"effort", 0.02}, {"halfspace", "bound"}};

Numbers outlyingness_of(const Array& sample) {
  return inward::detailed_depth(support::options_of(quick + Flags{{"data", sample}})).outlyingness;
}

double norm_of_median(const DepthRun& run, std::size_t columns) {
  double sum = 0;
  for (std::size_t j = 0; j < columns; ++j)
    sum += std::pow(run.told.number("classes/0/median/" + std::to_string(j)), 2);
  return std::sqrt(sum);
}

Eigen::Map<Eigen::MatrixXd> matrix_of(Array& sample) {
  return {sample.values.data(), static_cast<Eigen::Index>(sample.shape[1]),
          static_cast<Eigen::Index>(sample.shape[0])};
}

}  // namespace

TEST_CASE("one wild row among five is last, and does not move the median") {
  for (const char* depth : {"pde", "halfspace"}) {
    const DepthRun run =
        depth_of(Array{{5, 2}, {10, 9, 9, 10, 9.2, 11, 10, 12, 1e6, 10.5}}, {{"rank-by", depth}});
    CHECK(std::abs(run.told.number("classes/0/median/0") - 10) < 1);
    CHECK(run.rank[4] == 5);
    CHECK(run.outlier == Numbers{0, 0, 0, 0, 1});
  }
}

TEST_CASE("rows that hold a code for missing values are outliers, however deep their number makes them") {
  for (const std::size_t columns : {1, 2, 3}) {
    Array sample = gaussian(200, columns);
    matrix_of(sample) = 50 + 10 * matrix_of(sample).array();
    matrix_of(sample).leftCols(24).fill(-9999);
    const Numbers outlier = depth_of(sample).outlier;
    CHECK(sum_of({outlier.begin(), outlier.begin() + 24}) == 24);
    CHECK(sum_of(outlier) <= 24 + 3);
  }
}

TEST_CASE("one wrong value in 20 columns is flagged, and clean rows seldom are") {
  double false_alarms = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Array sample = gaussian(500, 20, seed);
    sample.values[seed] = 10;
    const Numbers outlier = depth_of(sample, quick).outlier;
    CHECK(outlier[0] == 1);
    false_alarms += sum_of(outlier) - 1;
  }
  CHECK(false_alarms < 0.01 * 3000);
}

TEST_CASE("the false alarms are at the level that is asked for, in small samples too") {
  for (const auto& [rows, columns] : {std::pair(2000, 2), {40, 5}, {100, 20}}) {
    double flagged = 0;
    for (int seed = 0; seed < 2000 / rows; ++seed)
      flagged +=
          sum_of(depth_of(gaussian(rows, columns, seed), quick + Flags{{"false-alarms", 0.05}}).outlier);
    CHECK(std::abs(flagged - 100) < 40);  // four standard deviations
  }
  CHECK_REFUSED(depth_of(gaussian(9, 2), {{"false-alarms", 0.05}, {"fence", 3}}), "give one");
}

TEST_CASE("the fence of a normal sample is at its factor times the median radius") {
  for (const double factor : {1.5, 2.0}) {
    const double share = sum_of(depth_of(gaussian(4000, 2), quick + Flags{{"fence", factor}}).outlier) / 4000;
    CHECK(std::abs(share - std::pow(0.5, factor * factor)) < 0.025);
  }
}

TEST_CASE("the outlyingness is Mahalanobis' distance, and an affine map does not change it") {
  for (const Eigen::Index columns : {1, 2, 5, 20}) {
    CAPTURE(columns);
    Array sample = gaussian(400, columns);
    matrix_of(sample).leftCols(40).array() += 30;
    const Numbers plain = outlyingness_of(sample);
    const Eigen::VectorXd radii = matrix_of(sample).rightCols(360).colwise().norm();
    CHECK(mean_difference({plain.begin() + 40, plain.end()}, {radii.begin(), radii.end()}) < 0.2);
    matrix_of(sample) = (inward::normal_matrix(columns, columns, 5) * matrix_of(sample)).array() + 100;
    CHECK(support::max_difference(outlyingness_of(sample), plain) < 1e-4);
  }
}

TEST_CASE("the outlyingness of the other rows does not jump as one row moves out") {
  Array sample = gaussian(100, 2);
  Numbers before;
  for (double x = 3; x < 6; x += 0.05) {
    sample.values[0] = x;
    Numbers now = outlyingness_of(sample);
    now[0] = 0;
    // Dropping a row at x = 4 at once would shrink the variance by 16%, and move a row at 2.5 by 0.2.
    if (!before.empty()) CHECK(support::max_difference(now, before) < 0.05);
    before = now;
  }
}

TEST_CASE(
    "a quarter of the rows, moved anywhere, do not carry the median away, and are flagged if they are far") {
  std::uint64_t seed = 0;
  for (const Eigen::Index columns : {1, 2, 3, 5, 10, 20}) {
    for (const double distance : {4.0, 25.0, 1e3, 1e30}) {
      // One point, a tight cluster, one like the others, and rows in every direction.
      for (const double spread : {0.0, 0.01, 1.0, HUGE_VAL}) {
        CAPTURE(columns);
        CAPTURE(distance);
        CAPTURE(spread);
        Array sample = gaussian(160, columns, ++seed);
        auto moved = matrix_of(sample).leftCols(40);
        if (spread == HUGE_VAL) {
          moved = distance * moved.colwise().normalized();
        } else {
          moved = (spread * moved).colwise() +
                  distance * inward::normal_matrix(columns, 1, seed + 999).col(0).normalized();
        }
        const DepthRun run =
            depth_of(sample, quick + Flags{{"rank-by", seed / 4 % 2 == seed % 2 ? "pde" : "halfspace"}});
        // The clean rows reach about this far.
        CHECK(norm_of_median(run, columns) < std::sqrt(columns) + 3);
        if (distance < 25) continue;
        CHECK(sum_of({run.outlier.begin(), run.outlier.begin() + 40}) == 40);
        CHECK(sum_of(run.outlier) < 40 + 12);
      }
    }
  }
}

TEST_CASE("a second mode is not taken for outliers") {
  CHECK(sum_of(depth_of(example("iris.csv"), quick).outlier) < 5);
  CHECK(sum_of(depth_of(example("faithful.csv"), quick + Flags{{"false-alarms", 0.001}}).outlier) < 5);
}

TEST_CASE("a column that is nearly constant is named as the cause of its outliers") {
  Array sample = gaussian(200, 4);
  matrix_of(sample).row(3).tail(195).fill(0);
  const DepthRun run = depth_of(sample, quick);
  CHECK(run.told.warned("most rows share one value"));
}

TEST_CASE("a wide table is solved in as few dimensions as its rows span, with the same distances") {
  Array sample = gaussian(12, 20'000), query = gaussian(2, 20'000, 2);
  matrix_of(sample).col(0) *= 3;
  matrix_of(query).col(0) *= 0.01;
  matrix_of(query).col(1) *= 3;
  const DepthRun run = depth_of(sample, {{"query", query}});
  CHECK(run.told.number("classes/0/dimension") == 64);
  CHECK(run.rank[0] == 12);
  CHECK(sum_of(run.outlier) == 1);
  CHECK(run.query.outlier == Numbers{0, 1});
  CHECK(depth_of(sample, {{"scale", "whiten"}}).told.number("classes/0/dimension") == 11);
}
