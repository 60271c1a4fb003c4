// Exact nearest neighbours in low dimension.
//
// Walking the tree costs far more than measuring a distance, so the points of a leaf share one walk. It
// gathers a ball around the leaf, whose size is guessed from the leaf before. A point's answer is proved if k
// others lie in the largest ball around it that the gathered one holds. If not, it gets a walk of its own.
#pragma once

#include <bit>
#include <boost/endian/conversion.hpp>
#include <utility>

#include "neighborhoods/nearest_lists.hpp"
#include "neighborhoods/point_tree.hpp"

namespace inward {

template <int Dimension>
class LeafSearch {
 public:
  using Tree = PointTree<Dimension>;

  LeafSearch(const Tree& tree, NearestLists& lists)
      : tree_(tree),
        lists_(lists),
        k_(lists.k()),
        top_bin_(static_cast<int>(std::min<std::size_t>(std::bit_ceil(4 * k_), 1 << 14)) - 1),
        centre_(tree.dimension()),
        near_(k_) {}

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
    rows_.clear();
    // They are counted in 16 bits.
    const std::size_t most = std::min<std::size_t>(most_gathered_per_neighbour * (k_ + 4), 65000);
    if (reach_ > 0) {
      tree_.search(centre_.data(), radius_ * radius_, [&](std::uint32_t place, double) {
        places_.push_back(place);
        return places_.size() < most;
      });
    }
    if (places_.size() == most) places_.clear();
    const std::size_t count = (places_.size() + 15) / 16 * 16;
    coordinates_.assign(count * tree_.dimension(), infinity);
    for (std::size_t j = 0; j < places_.size(); ++j) {
      for (int axis = 0; axis < tree_.dimension(); ++axis) {
        coordinates_[axis * count + j] = tree_.point(places_[j])[axis];
      }
      rows_.push_back(tree_.row(places_[j]));
    }
    squared_.resize(count);
    bin_of_.resize(count);
    flags_.assign((count + 63) / 64 * 64, 0);
    return count > 0;
  }

  // This loop and the two below are written for the compiler to vectorise.
  void measure_gathered(const double* x, double bins_per_square) {
    const std::size_t count = squared_.size();
    double* __restrict squared = squared_.data();
    const double* __restrict along = coordinates_.data();
    for (std::size_t j = 0; j < count; ++j) squared[j] = (x[0] - along[j]) * (x[0] - along[j]);
    for (int axis = 1; axis < tree_.dimension(); ++axis) {
      along += count;
      for (std::size_t j = 0; j < count; ++j) squared[j] += (x[axis] - along[j]) * (x[axis] - along[j]);
    }
    std::int16_t* __restrict bin_of = bin_of_.data();
    const double top = top_bin_;
    for (std::size_t j = 0; j < count; ++j) {
      const double bin = squared[j] * bins_per_square;
      bin_of[j] = static_cast<std::int16_t>(bin < top ? bin : top);
    }
  }

  // The first bin that brings the count up to `wanted`, by bisection.
  std::int16_t bin_that_reaches(std::size_t wanted) const {
    int bin = 0;
    for (int step = (top_bin_ + 1) / 2; step > 0; step /= 2) {
      const auto trial = static_cast<std::int16_t>(bin + step);
      std::uint16_t below = 0;
      for (const std::int16_t own : bin_of_) below += own < trial ? 1 : 0;
      bin += below < wanted ? step : 0;
    }
    return static_cast<std::int16_t>(bin);
  }

  // Calls visit(j) for each gathered point in a bin up to `last`. It takes them from a bit mask, since a test
  // of each would be mispredicted half of the time.
  template <class Visit>
  void for_each_up_to(std::int16_t last, Visit visit) {
    std::uint8_t* __restrict flags = flags_.data();
    const std::int16_t* __restrict bin_of = bin_of_.data();
    for (std::size_t j = 0, count = bin_of_.size(); j < count; ++j) flags[j] = bin_of[j] <= last ? 1 : 0;
    for (std::size_t first = 0; first < flags_.size(); first += 64) {
      std::uint64_t mask = 0;
      for (std::size_t bit = 0; bit < 64; bit += 8) {
        // The product moves the low bits of the eight bytes into the top byte.
        mask |= (boost::endian::load_little_u64(flags + first + bit) * 0x0102040810204080U >> 56) << bit;
      }
      for (; mask != 0; mask &= mask - 1) visit(first + std::countr_zero(mask));
    }
  }

  // Returns the distance to the k-th neighbour, or 0 if the gathered points do not prove the answer.
  // The distances are put in bins, and only the bin of the k-th is sorted.
  double search_gathered(std::uint32_t place) {
    const double* x = tree_.point(place);
    const double off_centre = std::sqrt(squared_distance(x, centre_.data(), tree_.dimension()));
    const double proved = radius_ * (1 - 1e-12) - off_centre;
    const double bins_per_square = top_bin_ / (proved * proved);
    if (rows_.size() <= k_ || proved <= 0 || !std::isfinite(bins_per_square)) return 0;
    measure_gathered(x, bins_per_square);
    for (std::size_t copies = 1;;) {
      const std::int16_t last = bin_that_reaches(k_ + copies);
      if (last == top_bin_) return 0;
      Candidate* const near = near_.data();
      std::size_t taken = 0, zeros = 0;
      tied_.clear();
      for_each_up_to(last, [&](std::size_t j) {
        if (squared_[j] == 0) {
          ++zeros;
        } else if (bin_of_[j] == last) {
          tied_.push_back({squared_[j], rows_[j]});
        } else {
          near[taken++] = {squared_[j], rows_[j]};
        }
      });
      if (std::exchange(copies, zeros) != zeros) continue;
      std::sort(tied_.begin(), tied_.end());
      std::copy_n(tied_.begin(), k_ - taken, near + taken);
      lists_.set(tree_.row(place), near_);
      return std::sqrt(near_.back().squared);
    }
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
  int top_bin_;       // for the points that are too far to prove anything; the bins number a power of two
  double reach_ = 0;  // the guess at the distance to a k-th neighbour

  // The gathered ball. Its coordinates are stored axis by axis.
  std::vector<double> centre_, coordinates_;
  double radius_ = 0;
  std::vector<std::uint32_t> places_, rows_;

  // For one point.
  std::vector<double> squared_;
  std::vector<std::int16_t> bin_of_;
  std::vector<std::uint8_t> flags_;
  std::vector<Candidate> near_, tied_, alone_;
  const double* last_alone_ = nullptr;
};

template <int Dimension>
void nearest_by_tree(const Setup& setup, const Nodes& cloud, NearestLists& lists) {
  constexpr std::size_t leaf_size = 24, leaves_per_task = 32;  // by timing, as above
  const PointTree<Dimension> tree(cloud, leaf_size);
  const auto leaves = tree.leaves();
  setup.parallel_for((leaves.size() + leaves_per_task - 1) / leaves_per_task, [&](std::size_t task) {
    LeafSearch<Dimension> search(tree, lists);
    const std::size_t end = std::min(leaves.size(), (task + 1) * leaves_per_task);
    for (std::size_t leaf = task * leaves_per_task; leaf < end; ++leaf) search.run(leaves[leaf]);
  });
}

}  // namespace inward
