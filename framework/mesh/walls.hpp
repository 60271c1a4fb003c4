// Which arms of a cloud would pass through its obstacles.
#pragma once

#include <atomic>

#include "problem/point_tree.hpp"
#include "problem/problem.hpp"

namespace inward {

// Obstacles are only points. Those count that lie in the ball with the arm as a diameter, which leaves the
// short arms of a corridor. They block the arm if they are on both sides of it, or nearer to it than to one
// another. The problem must outlive this.
class CloudWalls {
 public:
  explicit CloudWalls(const Problem& problem);

  // Removes the neighbours of this row that are hidden from it. Safe from many threads.
  void drop_hidden(std::uint32_t row, std::vector<std::uint32_t>& neighbours) const;
  // Of the arms that were kept, and may yet have passed through a wall.
  void warn_of_leaks(Journal& journal) const;

 private:
  const Problem& problem_;
  std::vector<double> points_, radii_;
  PointTree tree_;
  mutable std::atomic<std::uint32_t> first_leak_ = INWARD_NO_NODE;
};

}  // namespace inward
