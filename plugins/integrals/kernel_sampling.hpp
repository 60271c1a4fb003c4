// The mean of a kernel density estimate over Gaussian samples of a hyperplane, in high dimension.
//
// A sample is y = x + sigma (xi - (xi.p) p). With D = x_j - x, the kernel of x_j is exp(-|D - (y - x)|^2 /
// 2r^2), and
//   |D - (y - x)|^2 = |D|^2 - 2 sigma (xi.D - (xi.p)(p.D)) + sigma^2 (|xi|^2 - (xi.p)^2),
// so only scalar products are needed. The sum over j is sampled too, in proportion to each kernel's expected
// part, which leaves the mean as it is.
#pragma once

#include <inward/setup.hpp>

#include <Eigen/Core>
#include <cmath>
#include <vector>

namespace inward {

class KernelSampling {
 public:
  using Points = Eigen::Map<const Eigen::MatrixXd>;  // one in each column

  struct Settings {
    double bandwidth, sigma;
    int kernels;
    double first_pick;  // uniform in (0, 1)
  };

  // `normals` has a standard normal vector xi in each column.
  KernelSampling(const Points& points, Vector masses, const Eigen::VectorXd& centre,
                 const Eigen::MatrixXd& normals, const Settings& settings)
      : points_(points),
        centre_(centre),
        settings_(settings),
        log_masses_(Eigen::Map<const Eigen::ArrayXd>(masses.data(), points.cols()).log()),
        rounded_(((points.colwise() - centre) / settings.bandwidth).cast<float>()),
        steps_(normals * (settings.sigma / settings.bandwidth)),
        step_squares_(steps_.colwise().squaredNorm().transpose()),
        step_products_(steps_.transpose() * ((points.colwise() - centre) / settings.bandwidth)) {}

  // For each column p of `units`, the logarithm of the mean over samples of sum_j m_j exp(-|x_j - y|^2 /
  // 2r^2).
  Eigen::ArrayXd log_means(Vector position, const Eigen::MatrixXd& units) const {
    const Eigen::Map<const Eigen::VectorXd> x(position.data(), points_.rows());
    const Eigen::VectorXd scaled = (x - centre_) / settings_.bandwidth;
    const std::vector<Pick> picks = pick_kernels(scaled.cast<float>());
    const auto count = static_cast<Eigen::Index>(picks.size());

    // Lengths are in bandwidths. `exponents` has the terms that do not depend on p, by sample and kernel.
    Eigen::MatrixXd offsets(points_.rows(), count);
    Eigen::ArrayXXd exponents(steps_.cols(), count);
    const Eigen::ArrayXd own = (steps_.transpose() * scaled).array() + step_squares_ / 2;
    for (Eigen::Index j = 0; j < count; ++j) {
      offsets.col(j) = (points_.col(picks[j].row) - x) / settings_.bandwidth;
      exponents.col(j) = step_products_.col(picks[j].row).array() - own +
                         (picks[j].log_weight - offsets.col(j).squaredNorm() / 2);
    }
    const Eigen::MatrixXd offsets_along = offsets.transpose() * units;
    const Eigen::MatrixXd steps_along = steps_.transpose() * units;

    Eigen::ArrayXd result(units.cols());
    Eigen::ArrayXXd terms;
    for (Eigen::Index p = 0; p < units.cols(); ++p) {
      terms = exponents - steps_along.col(p).lazyProduct(offsets_along.col(p).transpose()).array();
      terms.colwise() += steps_along.col(p).array().square() / 2;
      const double largest = terms.maxCoeff();
      const double sum = (terms - largest).cast<float>().exp().sum();
      result[p] = largest + std::log(sum / static_cast<double>(steps_.cols()));
    }
    return result;
  }

 private:
  struct Pick {
    Eigen::Index row;
    double log_weight;  // of its mass, over its chance of being picked
  };

  // Systematic sampling. Rounding here changes the chances, and the weights make up for that.
  std::vector<Pick> pick_kernels(const Eigen::VectorXf& x) const {
    const double variance = 1 + std::pow(settings_.sigma / settings_.bandwidth, 2);
    const Eigen::ArrayXd squares =
        (rounded_.colwise() - x).colwise().squaredNorm().transpose().cast<double>();
    Eigen::ArrayXd expected = log_masses_ - squares / (2 * variance);
    expected = (expected - expected.maxCoeff()).exp();
    expected *= settings_.kernels / expected.sum();
    std::vector<Pick> picks;
    double passed = settings_.first_pick;
    for (Eigen::Index j = 0; j < expected.size(); ++j) {
      passed += expected[j];
      const double times = std::floor(passed);
      if (times > 0) picks.push_back({j, log_masses_[j] + std::log(times / expected[j])});
      passed -= times;
    }
    if (picks.empty()) throw std::invalid_argument("a node is too many bandwidths from the density");
    return picks;
  }

  Points points_;
  Eigen::VectorXd centre_;
  Settings settings_;
  Eigen::ArrayXd log_masses_;
  Eigen::MatrixXf rounded_;
  Eigen::MatrixXd steps_;  // sigma xi
  Eigen::ArrayXd step_squares_;
  Eigen::MatrixXd step_products_;  // with each point
};

}  // namespace inward
