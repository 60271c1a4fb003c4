#include "problem/point_tree.hpp"

#include <inward/search.hpp>

#include <algorithm>
#include <bit>
#include <nanoflann.hpp>

namespace inward {

namespace {

constexpr std::size_t leaf_size = 24;  // the quickest for knn on uniform and Gaussian clouds in 2-D and 3-D

struct Places {
  const std::vector<double>& points;
  std::size_t rank;

  std::size_t kdtree_get_point_count() const { return points.size() / rank; }
  double kdtree_get_pt(std::size_t i, std::size_t axis) const { return points[i * rank + axis]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

// nanoflann 1.5 renames these two members.
auto order_and_root(const auto& index) {
  if constexpr (requires { index.vAcc; }) {
    return std::pair(std::span(index.vAcc), index.root_node);
  } else {
    return std::pair(std::span(index.vAcc_), index.root_node_);
  }
}

// No exception may pass through a plugin.
template <class Result, class Body>
Result or_else(Result failure, void* host, const Body& body) try {
  return body(*static_cast<const PointTree*>(host));
} catch (const std::bad_alloc&) {
  return failure;
}

}  // namespace

const std::vector<std::uint32_t>& PointTree::first_rows() const {
  std::call_once(compared_, [&] {
    const std::size_t count = source_.size() / rank_;
    const auto point = [&](std::size_t row) { return source_.subspan(row * rank_, rank_); };
    const int bits = std::bit_width(count) + 1;
    std::vector<std::uint32_t> table(std::size_t{1} << bits, INWARD_NO_NODE);
    first_rows_.resize(count);
    for (std::uint32_t row = 0; row < count; ++row) {
      std::uint64_t hash = 0;
      for (const double value : point(row))
        hash = (std::rotl(hash, 29) ^ std::bit_cast<std::uint64_t>(value + 0.0)) * 0x9e3779b97f4a7c15;
      std::size_t slot = hash >> (64 - bits);
      while (table[slot] != INWARD_NO_NODE && !std::ranges::equal(point(row), point(table[slot])))
        slot = (slot + 1) & (table.size() - 1);
      first_rows_[row] = table[slot] = std::min(table[slot], row);
    }
  });
  return first_rows_;
}

template <class Node>
void PointTree::add_cell(const Node& node) const {
  const std::size_t index = cells_.size();
  cells_.emplace_back();
  boxes_.insert(boxes_.end(), rank_, infinity);
  boxes_.insert(boxes_.end(), rank_, -infinity);
  const auto include = [&](const double* point) {
    double* box = &boxes_[2 * rank_ * index];
    for (std::size_t axis = 0; axis < rank_; ++axis) {
      box[axis] = std::min(box[axis], point[axis]);
      box[rank_ + axis] = std::max(box[rank_ + axis], point[axis]);
    }
  };
  if (node.child1 == nullptr) {
    const auto [begin, end] = node.node_type.lr;
    cells_[index] = {static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end - begin)};
    for (std::size_t i = begin; i < end; ++i) include(&points_[i * rank_]);
    return;
  }
  add_cell(*node.child1);
  const auto second = static_cast<std::uint32_t>(cells_.size());
  add_cell(*node.child2);
  const auto [axis, low, high] = node.node_type.sub;
  cells_[index] = {cells_[index + 1].begin,
                   cells_[index + 1].count + cells_[second].count,
                   second,
                   static_cast<std::uint32_t>(axis),
                   low,
                   high};
  for (const std::size_t half : {index + 1, std::size_t{second}}) {
    include(&boxes_[2 * rank_ * half]);
    include(&boxes_[2 * rank_ * half + rank_]);
  }
}

// nanoflann makes the splits. Its cells have no boxes, which a search in a cone needs, so they are copied.
void PointTree::build() const {
  const auto gather = [&] {
    points_.resize(rows_.size() * rank_);
    for (std::size_t i = 0; i < rows_.size(); ++i)
      std::copy_n(&source_[rows_[i] * rank_], rank_, &points_[i * rank_]);
  };
  std::vector<std::uint32_t> distinct;
  for (std::uint32_t row = 0; const std::uint32_t first : first_rows()) {
    if (first == row++) distinct.push_back(first);
  }
  if (distinct.empty()) return;
  rows_ = distinct;
  gather();
  const Places places{points_, rank_};
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Places>, Places> index(
      static_cast<int>(rank_), places, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size));
  const auto [order, root] = order_and_root(index);
  std::ranges::transform(order, rows_.begin(), [&](std::size_t place) { return distinct[place]; });
  gather();
  cells_.clear();
  boxes_.clear();
  add_cell(*root);
}

template <class Rank, class Visit>
void PointTree::walk(Rank rank, std::uint32_t index, const double* x, const Visit& visit) const {
  for (;;) {
    const Cell& cell = cells_[index];
    const double *lower = &boxes_[2 * rank * index], *upper = lower + rank;
    double squared = 0;
    for (std::size_t axis = 0; axis < rank; ++axis) {
      const double gap = x[axis] - std::min(std::max(x[axis], lower[axis]), upper[axis]);
      squared += gap * gap;
    }
    const bool leaf = cell.second == 0;
    const bool goes_on = visit(inward_cell{sizeof(inward_cell), cell.count, lower, upper, squared,
                                           &rows_[cell.begin], &points_[cell.begin * rank], leaf ? 1 : 0});
    if (leaf || !goes_on) return;
    const bool in_first = (x[cell.axis] - cell.low) + (x[cell.axis] - cell.high) < 0;
    walk(rank, in_first ? index + 1 : cell.second, x, visit);
    index = in_first ? cell.second : index + 1;
  }
}

template <class Visit>
void PointTree::walk(const double* x, const Visit& visit) const {
  std::call_once(built_, [&] { build(); });
  if (cells_.empty()) return;
  if (rank_ == 2) return walk(std::integral_constant<std::size_t, 2>(), 0, x, visit);
  if (rank_ == 3) return walk(std::integral_constant<std::size_t, 3>(), 0, x, visit);
  walk(rank_, 0, x, visit);
}

std::span<const PointTree::Found> PointTree::nearest(const double* x, std::size_t k, bool with_x) const {
  thread_local std::vector<Found> found;
  found.clear();
  double bound = infinity;
  std::size_t full = k;
  walk(x, [&](const inward_cell& cell) {
    if (cell.squared > bound || k == 0) return false;
    for (std::uint32_t i = 0; cell.is_leaf != 0 && i < cell.count; ++i) {
      const double squared = squared_distance(x, cell.points + i * rank_, static_cast<int>(rank_));
      if (squared <= bound && (squared > 0 || with_x)) found.push_back({squared, cell.rows[i]});
    }
    if (found.size() < full) return true;
    std::nth_element(found.data(), &found[k - 1], found.data() + found.size());
    found.resize(k);
    bound = found.back().squared;
    full = 2 * k;
    return true;
  });
  std::sort(found.begin(), found.end());
  return {found.data(), std::min(k, found.size())};
}

PointTree::PointTree(std::span<const double> points, int dimension)
    : source_(points), rank_(dimension), raw_{sizeof raw_, this} {
  raw_.nearest = [](void* host, const double* x, std::int32_t k, std::uint32_t* rows) {
    return or_else<std::int32_t>(-1, host, [&](const PointTree& tree) {
      return std::ranges::transform(tree.nearest(x, std::max(k, 0), false), rows, &Found::row).out - rows;
    });
  };
  raw_.walk = [](void* host, const double* x, int (*visit)(void*, const inward_cell*), void* data) {
    return or_else(-1, host, [&](const PointTree& tree) {
      tree.walk(x, [&](const inward_cell& cell) { return visit(data, &cell) != 0; });
      return 0;
    });
  };
  raw_.first_rows = [](void* host) {
    return or_else<const std::uint32_t*>(nullptr, host,
                                         [](const PointTree& tree) { return tree.first_rows().data(); });
  };
}

}  // namespace inward
