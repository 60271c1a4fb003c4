// Exact nearest neighbours in low dimension.
//
// Walking the tree costs far more than measuring a distance, so the points of a leaf share one walk. It
// gathers a ball around the leaf, whose size is guessed from the leaf before. A point's answer is proved if k
// others lie in the largest ball around it that the gathered one holds. If not, it gets a walk of its own.
#pragma once

#include <inward/search.hpp>

#include <bit>
#include <boost/endian/conversion.hpp>
#include <cmath>
#include <utility>

#include "neighborhoods/nearest_lists.hpp"

namespace inward {

// A Dimension of 0 is one that the compiler does not know.
template <int Dimension>
class LeafSearch {
 public:
  LeafSearch(const CloudSearch& search, const Nodes& cloud, NearestLists& lists)
      : search_(search),
        cloud_(cloud),
        lists_(lists),
        k_(lists.k()),
        top_bin_(static_cast<int>(std::min<std::size_t>(std::bit_ceil(4 * k_), 1 << 14)) - 1),
        centre_(cloud.dimension()),
        near_(k_) {}

  void run(const inward_cell& leaf) {
    const double leaf_radius = find_centre(leaf);
    std::uint32_t first = 0;
    if (!gather(leaf_radius)) {
      reach_ = search_alone(point(leaf, 0), leaf.rows[0]);
      if (++first == leaf.count) return;
      gather(leaf_radius);
    }
    double sum = 0;
    for (std::uint32_t i = first; i < leaf.count; ++i) {
      const double found = search_gathered(point(leaf, i), leaf.rows[i]);
      sum += found > 0 ? found : search_alone(point(leaf, i), leaf.rows[i]);
    }
    reach_ = sum / (leaf.count - first);
  }

 private:
  // These change the time only. They were the quickest on uniform and Gaussian clouds in 2-D and 3-D.
  static constexpr double reach_margin = 1.2;
  static constexpr std::size_t most_gathered_per_neighbour = 64;

  int dimension() const { return Dimension > 0 ? Dimension : cloud_.dimension(); }
  const double* point(const inward_cell& leaf, std::size_t i) const { return leaf.points + i * dimension(); }

  // Calls visit(point, row, squared distance) for every point within sqrt(bound) of x. It may lower `bound`.
  template <class Visit>
  void search(const double* x, const double& bound, Visit visit) const {
    search_.walk({x, centre_.size()}, [&](const inward_cell& cell) {
      if (cell.squared > bound) return false;
      for (std::uint32_t i = 0; cell.is_leaf != 0 && i < cell.count; ++i) {
        const double squared = squared_distance(x, point(cell, i), dimension());
        if (squared <= bound) visit(point(cell, i), cell.rows[i], squared);
      }
      return true;
    });
  }

  // Returns the radius of the leaf about the centre of its box.
  double find_centre(const inward_cell& leaf) {
    for (int axis = 0; axis < dimension(); ++axis) centre_[axis] = (leaf.lower[axis] + leaf.upper[axis]) / 2;
    double most = 0;
    for (std::uint32_t i = 0; i < leaf.count; ++i)
      most = std::max(most, squared_distance(point(leaf, i), centre_.data(), dimension()));
    return std::sqrt(most);
  }

  // Returns false, with nothing gathered, if there is no guess or the ball holds too many points.
  bool gather(double leaf_radius) {
    radius_ = leaf_radius + reach_margin * reach_;
    points_.clear();
    rows_.clear();
    // They are counted in 16 bits.
    const std::size_t most = std::min<std::size_t>(most_gathered_per_neighbour * (k_ + 4), 65000);
    double bound = reach_ > 0 ? radius_ * radius_ * (1 + 1e-12) : -1;
    search(centre_.data(), bound, [&](const double* y, std::uint32_t row, double /*squared*/) {
      points_.push_back(y);
      rows_.push_back(row);
      if (rows_.size() == most) bound = -1;
    });
    if (rows_.size() == most) rows_.clear();
    const std::size_t count = (rows_.size() + 15) / 16 * 16;
    coordinates_.assign(count * dimension(), infinity);
    for (std::size_t j = 0; j < rows_.size(); ++j) {
      for (int axis = 0; axis < dimension(); ++axis) coordinates_[axis * count + j] = points_[j][axis];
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
    for (int axis = 1; axis < dimension(); ++axis) {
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
  double search_gathered(const double* x, std::uint32_t row) {
    const double off_centre = std::sqrt(squared_distance(x, centre_.data(), dimension()));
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
      lists_.set(row, near_);
      return std::sqrt(near_.back().squared);
    }
  }

  // Returns the distance to the farthest neighbour.
  double search_alone(const double* x, std::uint32_t own) {
    alone_.clear();
    double bound = infinity;
    std::size_t full = k_;
    search(x, bound, [&](const double* /*y*/, std::uint32_t row, double squared) {
      if (squared > 0) alone_.push_back({squared, row});
      if (alone_.size() < full) return;
      keep_nearest(alone_, k_);
      bound = alone_.back().squared;
      full = 2 * k_;
    });
    keep_nearest(alone_, k_);
    lists_.set(own, alone_);
    return alone_.empty() ? 0 : std::sqrt(alone_.back().squared);
  }

  CloudSearch search_;
  Nodes cloud_;
  NearestLists& lists_;
  std::size_t k_;
  int top_bin_;       // for the points that are too far to prove anything; the bins number a power of two
  double reach_ = 0;  // the guess at the distance to a k-th neighbour

  // The gathered ball. Its coordinates are stored axis by axis.
  std::vector<double> centre_, coordinates_;
  double radius_ = 0;
  std::vector<const double*> points_;
  std::vector<std::uint32_t> rows_;

  // For one point.
  std::vector<double> squared_;
  std::vector<std::int16_t> bin_of_;
  std::vector<std::uint8_t> flags_;
  std::vector<Candidate> near_, tied_, alone_;
};

template <int Dimension>
void nearest_by_tree(const Setup& setup, NearestLists& lists) {
  constexpr std::size_t leaves_per_task = 32;  // by timing, as above
  const CloudSearch tree(setup);
  std::vector<inward_cell> leaves = tree.leaves(setup.domain().point(0));
  std::ranges::sort(leaves, std::less(), &inward_cell::rows);
  setup.parallel_for((leaves.size() + leaves_per_task - 1) / leaves_per_task, [&](std::size_t task) {
    LeafSearch<Dimension> search(tree, setup.domain(), lists);
    const std::size_t end = std::min(leaves.size(), (task + 1) * leaves_per_task);
    for (std::size_t leaf = task * leaves_per_task; leaf < end; ++leaf) search.run(leaves[leaf]);
  });
}

}  // namespace inward
