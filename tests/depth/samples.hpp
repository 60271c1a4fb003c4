// Samples, and runs of `depth` on them.
#pragma once

#include <inward/depth.hpp>

#include <algorithm>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <numeric>
#include <random>

#include "formats/fixtures.hpp"
#include "run_support.hpp"

using inward::Array;
using support::Flags;

struct DepthRun : inward::Scores {
  inward::Scores query;
  support::Run told;  // the report and the warnings
};

inline DepthRun run_depth(const inward::Options& options) {
  support::Run told;
  const inward::Depths depths = inward::depth(
      options, {.warning = [&](const std::string& message) { told.warnings.push_back(message); }});
  told.report = depths.report;
  return {depths.data, depths.query, told};
}

inline DepthRun depth_of(const decltype(support::Flag::value)& data, Flags flags = {}) {
  flags.push_back({"data", data});
  return run_depth(support::options_of(flags));
}

inline bool same(const inward::Scores& a, const inward::Scores& b) {
  return a.pde_depth == b.pde_depth && a.halfspace_depth == b.halfspace_depth && a.rank == b.rank &&
         a.outlier == b.outlier;
}

inline std::string example(const std::string& name) { return INWARD_DATA "/" + name; }

inline Array gaussian(std::size_t rows, std::size_t columns, std::uint64_t seed = 1) {
  std::mt19937_64 engine(seed);
  boost::random::normal_distribution<double> normal;
  Array sample{{rows, columns}, Numbers(rows * columns)};
  for (double& value : sample.values) value = normal(engine);
  return sample;
}

inline Array rows_of(const Array& sample, const std::vector<std::size_t>& rows) {
  Array picked{{rows.size(), sample.shape[1]}, {}};
  for (const std::size_t row : rows) {
    std::copy_n(&sample.values[row * sample.shape[1]], sample.shape[1], std::back_inserter(picked.values));
  }
  return picked;
}

// Rises towards the origin, as the true depth of a round law does.
inline Numbers nearness(const Array& sample) {
  return support::on_cloud(sample,
                           [](auto x) { return -std::inner_product(x.begin(), x.end(), x.begin(), 0.0); })
      .values;
}

inline double sum_of(const Numbers& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

inline double mean_difference(const Numbers& a, const Numbers& b) {
  REQUIRE(a.size() == b.size());
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::abs(a[i] - b[i]);
  return sum / static_cast<double>(a.size());
}

// Spearman's.
inline double rank_correlation(Numbers a, Numbers b) {
  for (Numbers* values : {&a, &b}) {
    Numbers sorted = *values;
    std::sort(sorted.begin(), sorted.end());
    for (double& value : *values) {
      const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
      value = static_cast<double>((first - sorted.begin()) - (sorted.end() - last));
    }
  }
  const auto dot = [](const Numbers& x, const Numbers& y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
  };
  return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b));
}
