// The mean of a kernel density estimate over Gaussian samples of a hyperplane, in high dimension.
//
// A sample is y = x + sigma (xi - (xi.p) p). With D = x_j - x,
//
//   |x_j - y|^2 = |D|^2 - 2 sigma (xi.D - (xi.p)(p.D)) + sigma^2 (|xi|^2 - (xi.p)^2),
//
// so only scalar products are needed. The sum over the kernels j is sampled too, in proportion to each one's
// expected part, which leaves the mean as it is. Lengths are in bandwidths, and in single precision.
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
  KernelSampling(const Points& points, Vector masses, Vector centre, const Eigen::MatrixXd& normals,
                 const Settings& settings)
      : settings_(settings),
        centre_(Points(centre.data(), points.rows(), 1)),
        points_(scaled(points)),
        squares_(points_.colwise().squaredNorm().transpose()),
        log_masses_(Points(masses.data(), points.cols(), 1).array().log().cast<float>()),
        steps_((normals * (settings.sigma / settings.bandwidth)).cast<float>()),
        step_squares_(steps_.colwise().squaredNorm().transpose()),
        step_products_(steps_.transpose() * points_) {
    // Beyond this, rounding moves a kernel by over a hundredth of its width.
    constexpr float farthest = 1e5;
    if (!(squares_.maxCoeff() < farthest * farthest)) {
      throw std::invalid_argument("the points span over 10^5 bandwidths; raise bandwidth");
    }
  }

  // Picks the kernels for all the nodes of a cloud, by matrix products.
  void prepare(const Setup& setup) {
    constexpr std::size_t block = 64;
    const Nodes nodes = setup.domain();
    picks_.resize(nodes.size());
    setup.parallel_for((nodes.size() + block - 1) / block, [&](std::size_t index) {
      const std::size_t first = index * block;
      const auto count = static_cast<Eigen::Index>(std::min(block, nodes.size() - first));
      const Eigen::MatrixXf products =
          points_.transpose() * scaled({nodes.point(first).data(), points_.rows(), count});
      for (Eigen::Index i = 0; i < count; ++i) picks_[first + i] = pick_kernels(products.col(i));
    });
  }

  // For each column p of `units`, the logarithm of the mean over the samples y of the sum over j of
  // m_j exp(-|x_j - y|^2 / 2). `node` may be INWARD_NO_NODE.
  Eigen::ArrayXd log_means(Vector position, std::uint32_t node, const Eigen::MatrixXf& units) const {
    const Eigen::VectorXf x = scaled({position.data(), points_.rows(), 1});
    const std::vector<Pick> picks =
        node < picks_.size() ? picks_[node] : pick_kernels(points_.transpose() * x);
    const auto count = static_cast<Eigen::Index>(picks.size());

    // `exponents` has the terms that do not depend on p, by sample and kernel.
    Eigen::MatrixXf offsets(points_.rows(), count);
    Eigen::ArrayXXf exponents(steps_.cols(), count);
    const Eigen::ArrayXf own = (steps_.transpose() * x).array() + step_squares_ / 2;
    for (Eigen::Index j = 0; j < count; ++j) {
      offsets.col(j) = points_.col(picks[j].row) - x;
      exponents.col(j) = step_products_.col(picks[j].row).array() - own +
                         (picks[j].log_weight - offsets.col(j).squaredNorm() / 2);
    }
    const Eigen::MatrixXf offsets_along = offsets.transpose() * units;
    const Eigen::MatrixXf steps_along = steps_.transpose() * units;

    Eigen::ArrayXd result(units.cols());
    Eigen::ArrayXXf terms(steps_.cols(), count);
    for (Eigen::Index p = 0; p < units.cols(); ++p) {
      const auto along = steps_along.col(p).array();
      for (Eigen::Index j = 0; j < count; ++j)
        terms.col(j) = exponents.col(j) + along * (along * 0.5F - offsets_along(j, p));
      const float largest = terms.maxCoeff();
      const double sum = (terms - largest).max(negligible).exp().sum();
      result[p] = largest + std::log(sum / static_cast<double>(steps_.cols()));
    }
    return result;
  }

 private:
  struct Pick {
    std::uint32_t row;
    float log_weight;  // of its mass, over its chance of being picked
  };

  // Lower exponents are lost in a sum whose largest term is 1, and would give slow subnormal numbers.
  static constexpr float negligible = -60;

  Eigen::MatrixXf scaled(const Points& points) const {
    return ((points.colwise() - centre_) / settings_.bandwidth).cast<float>();
  }

  // Systematic sampling, from the products of x with the points. Rounding here changes the chances, and the
  // weights make up for that.
  std::vector<Pick> pick_kernels(const Eigen::VectorXf& products) const {
    const auto variance = static_cast<float>(1 + std::pow(settings_.sigma / settings_.bandwidth, 2));
    Eigen::ArrayXf expected = log_masses_ + (products.array() - squares_ / 2) / variance;
    expected = (expected - expected.maxCoeff()).max(negligible).exp();
    const double scale = settings_.kernels / expected.cast<double>().sum();
    std::vector<Pick> picks;
    double passed = settings_.first_pick;
    for (std::uint32_t j = 0; j < expected.size(); ++j) {
      passed += scale * expected[j];
      if (passed < 1) continue;
      const double times = std::floor(passed);
      picks.push_back({j, log_masses_[j] + static_cast<float>(std::log(times / (scale * expected[j])))});
      passed -= times;
    }
    if (picks.empty()) throw std::invalid_argument("a node is too many bandwidths from the density");
    return picks;
  }

  Settings settings_;
  Eigen::VectorXd centre_;
  Eigen::MatrixXf points_;
  Eigen::ArrayXf squares_, log_masses_;
  Eigen::MatrixXf steps_;  // sigma xi
  Eigen::ArrayXf step_squares_;
  Eigen::MatrixXf step_products_;         // with each point
  std::vector<std::vector<Pick>> picks_;  // for each node
};

}  // namespace inward
