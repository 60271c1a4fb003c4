#include "commands/depth/distinct_rows.hpp"

#include <boost/iterator/counting_iterator.hpp>

#include "runtime/parallel_sort.hpp"

namespace inward {

std::optional<std::uint32_t> DistinctRows::find(const double* point) const {
  const Eigen::Index width = points.rows();
  const auto start = [&](std::uint32_t i) { return points.data() + i * width; };
  const boost::counting_iterator<std::uint32_t> first(0), last(counts.size());
  const auto found = std::partition_point(first, last, [&](std::uint32_t i) {
    return std::lexicographical_compare(start(i), start(i) + width, point, point + width);
  });
  if (found == last || !std::equal(point, point + width, start(*found))) return {};
  return *found;
}

DistinctRows distinct_rows(const Points& rows) {
  const Eigen::Index width = rows.rows();
  const auto start = [&](std::uint32_t row) { return rows.data() + row * width; };
  // The first coordinate settles most comparisons, so it travels with the row's number.
  struct Entry {
    double first;
    std::uint32_t row;
  };
  std::vector<Entry> order(rows.cols());
  for (std::uint32_t row = 0; row < order.size(); ++row) order[row] = {width > 0 ? *start(row) : 0, row};
  const auto before = [&](const Entry& a, const Entry& b) {
    if (a.first != b.first) return a.first < b.first;
    return std::lexicographical_compare(start(a.row), start(a.row) + width, start(b.row),
                                        start(b.row) + width);
  };
  parallel_sort(order.begin(), order.end(), before);

  DistinctRows distinct{.of_row = std::vector<std::uint32_t>(order.size())};
  std::vector<std::uint32_t> kept;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i == 0 || before(order[i - 1], order[i])) {
      kept.push_back(order[i].row);
      distinct.counts.push_back(0);
    }
    ++distinct.counts.back();
    distinct.of_row[order[i].row] = kept.size() - 1;
  }
  distinct.points = rows(Eigen::indexing::all, kept);
  return distinct;
}

}  // namespace inward
