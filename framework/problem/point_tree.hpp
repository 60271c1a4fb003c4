// A k-d tree over the distinct places of some points. It is the search that the host offers to plugins.
#pragma once

#include <inward/abi.h>

#include <mutex>
#include <span>
#include <vector>

namespace inward {

// It is built at its first use, and is safe from many threads. The points must outlive it.
class PointTree {
 public:
  PointTree(std::span<const double> points, int dimension);
  PointTree(const PointTree&) = delete;
  PointTree& operator=(const PointTree&) = delete;

  const inward_search& raw() const { return raw_; }

  struct Found {
    double squared;  // distance
    std::uint32_t row;

    auto operator<=>(const Found&) const = default;
  };
  // The k nearest places, nearest first, as their first rows. They last until this thread's next call.
  std::span<const Found> nearest(const double* x, std::size_t k, bool with_x = true) const;

 private:
  // The first half of a cell comes next after it, and `second` is 0 in a leaf. The halves meet across `axis`,
  // between `low` and `high`.
  struct Cell {
    std::uint32_t begin, count, second, axis;
    double low, high;
  };

  const std::vector<std::uint32_t>& first_rows() const;
  void build() const;
  template <class Node>
  void add_cell(const Node& node) const;
  template <class Visit>
  void walk(const double* x, const Visit& visit) const;
  template <class Rank, class Visit>
  void walk(Rank rank, std::uint32_t index, const double* x, const Visit& visit) const;

  std::span<const double> source_;
  std::size_t rank_;
  inward_search raw_;

  mutable std::once_flag compared_, built_;
  mutable std::vector<std::uint32_t> first_rows_, rows_;
  mutable std::vector<double> points_, boxes_;  // in the tree's order
  mutable std::vector<Cell> cells_;
};

}  // namespace inward
