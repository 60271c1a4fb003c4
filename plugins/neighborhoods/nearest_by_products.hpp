// Exact nearest neighbours in high dimension, where a tree prunes nothing.
//
// |a - b|^2 = |a|^2 + |b|^2 - 2 a.b, and the products come from matrix multiplication in single precision.
// A bound on their rounding gives an interval for each distance. Only the points that these intervals cannot
// rule out are measured exactly, so rounding changes the time and never the answer.
#pragma once

#include <inward/search.hpp>

#include <Eigen/Core>

#include "neighborhoods/nearest_lists.hpp"

namespace inward {

class ProductSearch {
 public:
  // A block of products fits the second-level cache.
  static constexpr Eigen::Index block_width = 192, block_height = 512;

  // It searches among these rows, which rise.
  ProductSearch(const Nodes& cloud, std::span<const std::uint32_t> rows) : cloud_(cloud), rows_(rows) {
    const Eigen::Map<const Eigen::MatrixXd> all(cloud.point(0).data(), cloud.dimension(),
                                                static_cast<Eigen::Index>(cloud.size()));
    const auto points = all(Eigen::indexing::all, rows);
    // The error grows with the distance from the origin, so that is put where an outlier cannot move it.
    const Eigen::Index stride = 1 + points.cols() / 32;
    Eigen::VectorXd centre(points.rows());
    for (Eigen::Index axis = 0; axis < points.rows(); ++axis) {
      Eigen::VectorXd some((points.cols() + stride - 1) / stride);
      for (Eigen::Index i = 0; i < some.size(); ++i) some[i] = points(axis, i * stride);
      std::nth_element(some.begin(), some.begin() + some.size() / 2, some.end());
      centre[axis] = some[some.size() / 2];
    }
    const double extent = (points.colwise() - centre).cwiseAbs().maxCoeff();
    // Scaled to 2^40: squares stay finite, with as much room as possible below.
    rounded_ = ((points.colwise() - centre) / (extent > 0 ? extent : 1) * 0x1p40).cast<float>();
    const Eigen::ArrayXf norms = rounded_.colwise().squaredNorm().transpose();
    // With u = 2^-24, the two norms are off by d u (|a|^2 + |b|^2) at most, and so is 2 a.b. The rest covers
    // the rounding of the coordinates and of the last sums, and the constant covers underflow.
    const auto dimension = static_cast<float>(points.rows());
    error_ = norms * ((2.5F * dimension + 16) * 0x1p-24F) + dimension * 0x1p-120F;
    least_norms_ = norms - error_;
  }

  // Fills in the block_width points from `first` on.
  void run(Eigen::Index first, NearestLists& lists) const {
    const Eigen::Index width = std::min(block_width, rounded_.cols() - first);
    std::vector<Shortlist> shortlists(width);
    Eigen::MatrixXf products;
    for (Eigen::Index top = 0; top < rounded_.cols(); top += block_height) {
      const Eigen::Index height = std::min(block_height, rounded_.cols() - top);
      products.noalias() = rounded_.middleCols(top, height).transpose() * rounded_.middleCols(first, width);
      for (Eigen::Index i = 0; i < width; ++i) {
        auto least = products.col(i).array();
        least = least_norms_.segment(top, height) + least_norms_[first + i] - 2 * least;
        offer(first + i, top, {least.data(), static_cast<std::size_t>(height)}, lists.k(), shortlists[i]);
      }
    }
    for (Eigen::Index i = 0; i < width; ++i) {
      std::vector<Candidate>& candidates = shortlists[i].candidates;
      prune(first + i, lists.k(), shortlists[i]);
      for (Candidate& candidate : candidates) candidate.squared = exact(first + i, candidate.row);
      keep_nearest(candidates, lists.k());
      std::sort(candidates.begin(), candidates.end());
      for (Candidate& candidate : candidates) candidate.row = rows_[candidate.row];
      lists.set(rows_[first + i], candidates);
    }
  }

 private:
  struct Shortlist {
    std::vector<Candidate> candidates;  // with the lower ends of their intervals
    double bound = infinity;            // k distinct points are surely this near
    std::size_t pruned_size = 0;
  };

  double exact(Eigen::Index i, Eigen::Index j) const {
    return squared_distance(cloud_.point(rows_[i]).data(), cloud_.point(rows_[j]).data(), cloud_.dimension());
  }

  void offer(Eigen::Index i, Eigen::Index top, std::span<const float> least, std::size_t k,
             Shortlist& list) const {
    for (std::size_t slot = 0; slot < least.size(); ++slot) {
      if (least[slot] > list.bound) continue;
      const auto j = static_cast<std::uint32_t>(top + slot);
      if (least[slot] <= 0 && exact(i, j) == 0) continue;
      list.candidates.push_back({least[slot], j});
      if (list.candidates.size() >= 2 * std::max(k, list.pruned_size)) prune(i, k, list);
    }
  }

  void prune(Eigen::Index i, std::size_t k, Shortlist& list) const {
    std::vector<Candidate>& candidates = list.candidates;
    if (candidates.size() <= k) return;
    const auto kth = candidates.begin() + static_cast<std::ptrdiff_t>(k);
    std::nth_element(candidates.begin(), kth - 1, candidates.end(),
                     [](const Candidate& a, const Candidate& b) { return a.squared < b.squared; });
    double bound = 0;
    for (auto near = candidates.begin(); near != kth; ++near) {
      bound = std::max(bound, near->squared + 2.0 * (error_[i] + error_[near->row]));
    }
    list.bound = std::min(list.bound, bound);
    std::erase_if(candidates, [&](const Candidate& far) { return far.squared > list.bound; });
    list.pruned_size = candidates.size();
  }

  Nodes cloud_;
  std::span<const std::uint32_t> rows_;
  Eigen::MatrixXf rounded_;             // a point in each column
  Eigen::ArrayXf error_, least_norms_;  // each point's part of an interval's half-width, and of its lower end
};

inline void nearest_by_products(const Setup& setup, std::span<const std::uint32_t> rows,
                                NearestLists& lists) {
  const ProductSearch search(setup.domain(), rows);
  constexpr std::size_t width = ProductSearch::block_width;
  setup.parallel_for((rows.size() + width - 1) / width,
                     [&](std::size_t block) { search.run(static_cast<Eigen::Index>(block * width), lists); });
}

}  // namespace inward
