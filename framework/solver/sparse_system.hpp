// The linear system d = b + P d, where P >= 0 is sparse and no row of it sums to more than 1. The rows come
// in an order in which each depends mostly on earlier ones.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace inward {

class SparseSystem {
 public:
  struct Entry {
    std::uint32_t column;
    double weight;
  };

  // Each row has room for `width` entries. The last columns, so many `ghosts`, stand for rows of other
  // processes, and `share` fills them in a vector.
  SparseSystem(std::size_t rows, int width, std::size_t ghosts = 0,
               std::function<void(double*)> share = nullptr);

  // Different rows may be set at once. An entry may be on the diagonal.
  void set_row(std::size_t row, double b, std::span<const Entry> entries);

  // Sets d, with a residual of `share` of the first one if `most_steps` are enough, and returns whether they
  // were. It calls `between` after each step. All rows must be set again before the next solve.
  bool solve(std::vector<double>& d, double share, int most_steps, const std::function<void()>& between);

 private:
  void apply(const std::vector<double>& in, std::vector<double>& out) const;
  double dot(const std::vector<double>& a, const std::vector<double>& b) const;

  std::size_t rows_, ghosts_;
  int width_;
  std::function<void(double*)> share_;
  std::vector<std::uint32_t> columns_;
  std::vector<double> weights_, b_;
};

}  // namespace inward
