// Which arms of a cloud would pass through its obstacles.
#pragma once

#include <atomic>

#include "problem/point_tree.hpp"
#include "problem/problem.hpp"

namespace inward {

// Obstacles are only points, so an arm is blocked if one is in the ball that has the arm as a diameter. That
// seals a wall of one row, and leaves the short arms of a corridor. The problem must outlive it.
class CloudWalls {
 public:
  explicit CloudWalls(const Problem& problem);

  // Removes the neighbours of this row that are hidden from it. Safe from many threads.
  void drop_hidden(std::uint32_t row, std::vector<std::uint32_t>& neighbours) const;
  // Of the arms that were kept, and may yet have passed through a wall.
  void warn_of_leaks(Journal& journal) const;

 private:
  const Problem& problem_;
  std::vector<double> points_;
  PointTree tree_;
  mutable std::atomic<std::uint32_t> first_leak_ = INWARD_NO_NODE;
};

}  // namespace inward
