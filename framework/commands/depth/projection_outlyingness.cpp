#include "commands/depth/projection_outlyingness.hpp"

#include <Eigen/Cholesky>

namespace inward {
namespace {

// Rows that each give a direction. A cluster of 5% of the rows then has about three of them.
constexpr Eigen::Index leading_rows = 64;

// Times the median outlyingness. The modes of Fisher's irises and of Old Faithful are within it.
constexpr double remote = 10;

// A direction settles on a cluster of a quarter of the rows, in 20 columns, within these rounds.
constexpr int skewness_rounds = 12, cluster_rounds = 4;

std::vector<Eigen::Index> leaders_among(Eigen::Index rows) {
  std::vector<Eigen::Index> leaders(std::min(rows, leading_rows));
  for (Eigen::Index i = 0; i < std::ssize(leaders); ++i)
    leaders[i] = (2 * i + 1) * rows / (2 * std::ssize(leaders));
  return leaders;
}

Eigen::ArrayXd deviations_of(const Eigen::VectorXd& heights) {
  const Eigen::ArrayXd deviations = (heights.array() - median_of(heights)).abs();
  const double usual = median_of(deviations), spread = usual > 0 ? usual : median_deviation(deviations);
  return spread > 0 ? Eigen::ArrayXd(deviations / spread) : deviations;
}

}  // namespace

Eigen::ArrayXd projection_outlyingness(Points rows) {
  Eigen::ArrayXd outlyingness = Eigen::ArrayXd::Zero(rows.cols());
  rows.colwise() -= coordinate_medians(rows);
  for (const auto& axis : rows.rowwise()) outlyingness = outlyingness.max(deviations_of(axis));
  for (const Eigen::Index leader : leaders_among(rows.cols())) {
    Eigen::ArrayXd deviations = deviations_of(rows.transpose() * rows.col(leader));
    deviations[leader] = 0;  // in many columns, any row is far out along its own direction
    outlyingness = outlyingness.max(deviations);
  }
  return outlyingness;
}

// A cluster shows as skewness, whatever the frame (compare Pena and Prieto, 2001). Where the covariance is
// the identity, the mean of a group of rows is also the direction that best parts it from the others.
Eigen::ArrayXd with_clusters_sought(const Points& rows, Eigen::ArrayXd outlyingness) {
  constexpr double ridge = 1e-12;
  std::vector<Eigen::Index> near;
  const Eigen::ArrayX<bool> far = remote_rows(outlyingness);
  for (Eigen::Index i = 0; i < rows.cols(); ++i)
    if (!far[i]) near.push_back(i);
  Points all = rows.colwise() - rows(Eigen::indexing::all, near).rowwise().mean();
  Points some = all(Eigen::indexing::all, near);
  Eigen::MatrixXd covariance = some * some.transpose();
  if (covariance.trace() == 0) return outlyingness;
  covariance.diagonal().array() += ridge * covariance.trace();
  covariance.llt().matrixL().solveInPlace(all);
  some = all(Eigen::indexing::all, near);

  for (const Eigen::Index leader : leaders_among(some.cols())) {
    Eigen::VectorXd direction = some.col(leader).normalized(), heights;
    for (int round = 0; round < skewness_rounds + cluster_rounds; ++round) {
      heights = some.transpose() * direction;
      if (round < skewness_rounds) {
        heights = heights.cwiseAbs2();
      } else {
        Eigen::VectorXd sorted = heights;
        const auto quartile = sorted.begin() + 3 * sorted.size() / 4;
        std::nth_element(sorted.begin(), quartile, sorted.end());
        heights = (heights.array() >= *quartile).cast<double>();
      }
      direction = (some * heights).normalized();
    }
    outlyingness = outlyingness.max(deviations_of(all.transpose() * direction));
  }
  return outlyingness;
}

Eigen::ArrayX<bool> remote_rows(const Eigen::ArrayXd& outlyingness) {
  return outlyingness > remote * std::max(1.0, median_of(outlyingness));
}

}  // namespace inward
