// The host's spatial search of a cloud. Of several rows at one place, it finds only the first.
#pragma once

#include <inward/setup.hpp>

#include <new>

namespace inward {

// From differences, so that it is as accurate far from the origin as near it.
inline double squared_distance(const double* a, const double* b, int dimension) {
  double sum = 0;
  for (int axis = 0; axis < dimension; ++axis) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

// It stays valid as long as the plugin's instance, and is safe from many threads.
class CloudSearch {
 public:
  explicit CloudSearch(const inward_search& search) : raw_(&search) {}

  explicit CloudSearch(const Setup& setup) {
    if (setup.domain().is_grid()) throw std::invalid_argument("it searches a cloud, and this is a grid");
    if (setup.host_has(offsetof(inward_setup, search))) raw_ = setup.raw().search;
    if (raw_ == nullptr) throw std::invalid_argument("it needs the spatial search of a newer inward");
  }

  // Appends the k rows nearest to x, other than x itself, nearest first. Ties go to the earlier row.
  void nearest(Vector x, int k, std::vector<std::uint32_t>& rows) const {
    const std::size_t before = rows.size();
    rows.resize(before + static_cast<std::size_t>(k));
    const int found = raw_->nearest(raw_->host, x.data(), k, rows.data() + before);
    if (found < 0) throw std::bad_alloc();
    rows.resize(before + static_cast<std::size_t>(found));
  }

  // Calls visit(row, squared distance) for each point within `radius` of x, other than x itself.
  template <class Visit>
  void within(Vector x, double radius, Visit visit) const {
    walk(x, [&](const inward_cell& cell) {
      if (cell.squared > radius * radius) return false;
      for (std::uint32_t i = 0; cell.is_leaf != 0 && i < cell.count; ++i) {
        const double squared =
            squared_distance(x.data(), cell.points + i * x.size(), static_cast<int>(x.size()));
        if (squared > 0 && squared <= radius * radius) visit(cell.rows[i], squared);
      }
      return true;
    });
  }

  // For a search of any other shape. It calls visit(const inward_cell&) with the root of the tree, and where
  // that returns true, with the cell's two halves, first with that on the side of x.
  template <class Visit>
  void walk(Vector x, Visit visit) const {
    struct Job {
      Visit& visit;
      std::exception_ptr error = nullptr;
    } job{visit};
    const auto call = [](void* data, const inward_cell* cell) {
      Job& running = *static_cast<Job*>(data);
      try {
        return !running.error && running.visit(*cell) ? 1 : 0;
      } catch (...) {
        running.error = std::current_exception();
        return 0;
      }
    };
    if (raw_->walk(raw_->host, x.data(), call, &job) != 0) throw std::bad_alloc();
    if (job.error) std::rethrow_exception(job.error);
  }

  // All the leaves, in the order of a walk from x. Work in this order reads the same points again and again.
  std::vector<inward_cell> leaves(Vector x) const {
    std::vector<inward_cell> found;
    walk(x, [&](const inward_cell& cell) {
      if (cell.is_leaf != 0) found.push_back(cell);
      return true;
    });
    return found;
  }

  // For each row, the first row that is at the same place.
  const std::uint32_t* first_rows() const {
    const std::uint32_t* rows = raw_->first_rows(raw_->host);
    if (rows == nullptr) throw std::bad_alloc();
    return rows;
  }

 private:
  const inward_search* raw_ = nullptr;
};

}  // namespace inward
