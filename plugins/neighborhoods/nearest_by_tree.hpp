// Exact nearest neighbours in low dimension.
//
// Walking the tree costs far more than measuring a distance, so the points of a leaf share one walk. It
// gathers a ball around the leaf, whose size is guessed from the leaf before. A point's answer is proved if k
// others lie in the largest ball around it that the gathered one holds. If not, it gets a walk of its own.
#pragma once

#include <array>

#include "neighborhoods/nearest_lists.hpp"
#include "neighborhoods/point_tree.hpp"

namespace inward {

template <int Dimension>
class LeafSearch {
 public:
  using Tree = PointTree<Dimension>;

  LeafSearch(const Tree& tree, NearestLists& lists)
      : tree_(tree), lists_(lists), k_(lists.k()), centre_(tree.dimension()) {}

  void run(typename Tree::Leaf leaf) {
    const double leaf_radius = find_centre(leaf);
    if (!gather(leaf_radius)) {
      reach_ = search_alone(leaf.begin++);
      if (leaf.begin == leaf.end) return;
      gather(leaf_radius);
    }
    double sum = 0;
    for (std::uint32_t place = leaf.begin; place < leaf.end; ++place) {
      const double found = search_gathered(place);
      sum += found > 0 ? found : search_alone(place);
    }
    reach_ = sum / (leaf.end - leaf.begin);
  }

 private:
  // These change the time only. They were the quickest on uniform and Gaussian clouds in 2-D and 3-D.
  static constexpr double reach_margin = 1.2;
  static constexpr std::size_t most_gathered_per_neighbour = 64;
  static constexpr int bins = 64;

  // Returns the radius of the leaf about the centre of its box.
  double find_centre(typename Tree::Leaf leaf) {
    for (int axis = 0; axis < tree_.dimension(); ++axis) {
      double low = infinity, high = -infinity;
      for (std::uint32_t place = leaf.begin; place < leaf.end; ++place) {
        low = std::min(low, tree_.point(place)[axis]);
        high = std::max(high, tree_.point(place)[axis]);
      }
      centre_[axis] = (low + high) / 2;
    }
    double most = 0;
    for (std::uint32_t place = leaf.begin; place < leaf.end; ++place) {
      most = std::max(most, squared_distance(tree_.point(place), centre_.data(), tree_.dimension()));
    }
    return std::sqrt(most);
  }

  // Returns false, with nothing gathered, if there is no guess or the ball holds too many points.
  bool gather(double leaf_radius) {
    radius_ = leaf_radius + reach_margin * reach_;
    places_.clear();
    const std::size_t most = most_gathered_per_neighbour * (k_ + 4);
    if (reach_ > 0) {
      tree_.search(centre_.data(), radius_ * radius_, [&](std::uint32_t place, double) {
        places_.push_back(place);
        return places_.size() < most;
      });
    }
    if (places_.size() == most) places_.clear();
    const std::size_t count = places_.size();
    coordinates_.resize(count * tree_.dimension());
    rows_.resize(count);
    for (std::size_t j = 0; j < count; ++j) {
      rows_[j] = tree_.row(places_[j]);
      for (int axis = 0; axis < tree_.dimension(); ++axis) {
        coordinates_[axis * count + j] = tree_.point(places_[j])[axis];
      }
    }
    squared_.resize(count);
    if (near_.size() <= count) near_.resize(count + 1);
    if (tied_.size() <= count) tied_.resize(count + 1);
    return count > 0;
  }

  // Returns the distance to the k-th neighbour, or 0 if the gathered points do not prove the answer.
  // The loops have no branches that depend on the data, which would be mispredicted half of the time.
  double search_gathered(std::uint32_t place) {
    const double* x = tree_.point(place);
    const int dimension = tree_.dimension();
    const double proved = radius_ * (1 - 1e-12) - std::sqrt(squared_distance(x, centre_.data(), dimension));
    const double limit = proved * proved;
    const std::size_t count = places_.size();
    if (count <= k_ || proved <= 0 || !std::isfinite(bins / limit)) return 0;

    double* __restrict squared = squared_.data();
    for (std::size_t j = 0; j < count; ++j) {
      double sum = 0;
      for (int axis = 0; axis < dimension; ++axis) {
        const double difference = x[axis] - coordinates_[axis * count + j];
        sum += difference * difference;
      }
      squared[j] = sum > 0 ? sum : infinity;
    }
    std::size_t within = 0;
    for (std::size_t j = 0; j < count; ++j) {
      near_[within] = {squared[j], rows_[j]};
      within += squared[j] < limit ? 1 : 0;
    }
    if (within < k_) return 0;

    // A histogram finds the bin of the k-th, and only that bin is sorted.
    const double scale = bins / limit;
    std::array<std::uint32_t, bins + 1> histogram{};
    for (std::size_t j = 0; j < within; ++j) ++histogram[static_cast<int>(near_[j].squared * scale)];
    int last = 0;
    for (std::size_t below = histogram[0]; below < k_;) below += histogram[++last];
    std::size_t taken = 0, ties = 0;
    for (std::size_t j = 0; j < within; ++j) {
      const Candidate candidate = near_[j];
      const int bin = static_cast<int>(candidate.squared * scale);
      near_[taken] = tied_[ties] = candidate;
      taken += bin < last ? 1 : 0;
      ties += bin == last ? 1 : 0;
    }
    std::sort(tied_.data(), tied_.data() + ties);
    std::copy_n(tied_.data(), k_ - taken, &near_[taken]);
    lists_.set(tree_.row(place), {near_.data(), k_});
    return std::sqrt(near_[k_ - 1].squared);
  }

  // Returns the distance to the farthest neighbour.
  double search_alone(std::uint32_t place) {
    const double* x = tree_.point(place);
    // Copies of a point share one walk, which has to pass over all of them.
    if (last_alone_ == nullptr || !std::equal(x, x + tree_.dimension(), last_alone_)) {
      last_alone_ = x;
      alone_.clear();
      double bound = std::numeric_limits<double>::max() / 2;
      std::size_t full = k_;
      tree_.search(x, bound, [&](std::uint32_t other, double squared) {
        if (squared > 0 && squared <= bound) alone_.push_back({squared, tree_.row(other)});
        if (alone_.size() == full) {
          keep_nearest(alone_, k_);
          bound = alone_.back().squared;
          full = 2 * k_;
        }
        return true;
      });
      keep_nearest(alone_, k_);
    }
    lists_.set(tree_.row(place), alone_);
    return alone_.empty() ? 0 : std::sqrt(alone_.back().squared);
  }

  const Tree& tree_;
  NearestLists& lists_;
  std::size_t k_;
  double reach_ = 0;  // the guess at the distance to a k-th neighbour

  // The gathered ball. Its coordinates are stored axis by axis.
  std::vector<double> centre_, coordinates_;
  double radius_ = 0;
  std::vector<std::uint32_t> places_, rows_;

  std::vector<double> squared_;
  std::vector<Candidate> near_, tied_, alone_;
  const double* last_alone_ = nullptr;
};

template <int Dimension>
void nearest_by_tree(const Setup& setup, NearestLists& lists) {
  constexpr std::size_t leaf_size = 24, leaves_per_task = 32;  // by timing, as above
  const PointTree<Dimension> tree(setup.domain(), leaf_size);
  const auto leaves = tree.leaves();
  setup.parallel_for((leaves.size() + leaves_per_task - 1) / leaves_per_task, [&](std::size_t task) {
    LeafSearch<Dimension> search(tree, lists);
    const std::size_t end = std::min(leaves.size(), (task + 1) * leaves_per_task);
    for (std::size_t leaf = task * leaves_per_task; leaf < end; ++leaf) search.run(leaves[leaf]);
  });
}

}  // namespace inward
