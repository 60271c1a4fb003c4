// Van der Vorst's BiCGSTAB, with a Gauss-Seidel sweep as the preconditioner. Folding the sweep into the
// product leaves one pass over the rows for each, where Eigen's makes two and needs a new matrix for each
// policy.
#include "solver/sparse_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/comm.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// A row that holds all of its own weight would have no solution.
constexpr double least_leak = 1e-12;

// Of rows. The pieces are fixed, so a sum over them does not depend on the number of threads.
constexpr std::size_t piece = 16384;

void for_each_row(std::size_t rows, const auto& body) {
  parallel_ranges(rows, piece, [&](std::size_t first, std::size_t last) {
    for (std::size_t row = first; row < last; ++row) body(row);
  });
}

// Four sums, in a fixed order, keep the adder busy.
double dot_of_piece(const double* a, const double* b, std::size_t count) {
  double sums[4] = {};
  const std::size_t whole = count / 4 * 4;
  for (std::size_t i = 0; i < whole; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (std::size_t i = whole; i < count; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

SparseSystem::SparseSystem(std::size_t rows, int width, std::size_t ghosts,
                           std::function<void(double*)> share)
    : rows_(rows),
      ghosts_(ghosts),
      width_(width),
      share_(std::move(share)),
      columns_(rows * width),
      weights_(rows * width),
      b_(rows) {}

double SparseSystem::dot(const std::vector<double>& a, const std::vector<double>& b) const {
  std::vector<double> sums((rows_ + piece - 1) / piece);
  parallel_ranges(sums.size(), 1, [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i)
      sums[i] = dot_of_piece(&a[i * piece], &b[i * piece], std::min(piece, rows_ - i * piece));
  });
  return comm().sum(std::accumulate(sums.begin(), sums.end(), 0.0));
}

void SparseSystem::set_row(std::size_t row, double b, std::span<const Entry> entries) {
  double own = 0;
  for (const Entry& entry : entries) own += entry.column == row ? entry.weight : 0;
  const double scale = 1 / std::max(1 - own, least_leak);
  b_[row] = scale * b;
  for (std::size_t k = 0; k < static_cast<std::size_t>(width_); ++k) {
    const bool used = k < entries.size() && entries[k].column != row;
    columns_[row * width_ + k] = used ? entries[k].column : row;
    weights_[row * width_ + k] = used ? scale * entries[k].weight : 0;
  }
}

// out = in - (a sweep of in, with b = 0).
void SparseSystem::apply(const std::vector<double>& in, std::vector<double>& out) const {
  out.resize(rows_ + ghosts_);
  for_each_row(rows_, [&](std::size_t row) { out[row] = in[row]; });
  if (share_) share_(out.data());
  const auto sweep = [&](auto width) {
    for (std::size_t row = 0, k = 0; row < rows_; ++row) {
      double sum = 0;
      for (int term = 0; term < width; ++term, ++k) sum += weights_[k] * out[columns_[k]];
      out[row] = sum;
    }
  };
  width_ == 3 ? sweep(std::integral_constant<int, 3>()) : sweep(width_);
  for_each_row(rows_, [&](std::size_t row) { out[row] = in[row] - out[row]; });
}

bool SparseSystem::solve(std::vector<double>& d, double share, int most_steps,
                         const std::function<void()>& between) {
  // b becomes the first residual, in a unit at which no square underflows.
  std::vector<double> r(rows_ + ghosts_), v, t;
  double unit = 0;
  for (std::size_t row = 0; row < rows_; ++row) {
    double sum = b_[row];
    for (std::size_t k = row * width_; k < (row + 1) * width_; ++k) sum += weights_[k] * r[columns_[k]];
    r[row] = sum;
    unit = std::max(unit, std::abs(sum));
  }
  unit = comm().max(unit);
  d.assign(rows_, 0);
  if (unit == 0) return true;
  for (double& value : r) value /= unit;
  b_ = r;
  std::vector<double> p = r;
  double rho = dot(r, r), left = rho;
  const double wanted = share * share * rho;
  for (int step = 0; step < most_steps && left > wanted; ++step) {
    apply(p, v);
    const double alpha = rho / dot(b_, v);
    if (!std::isfinite(alpha)) break;
    for_each_row(rows_, [&, alpha](std::size_t i) { r[i] -= alpha * v[i]; });
    apply(r, t);
    const double squared = dot(t, t), omega = squared > 0 ? dot(t, r) / squared : 0;
    for_each_row(rows_, [&, unit, alpha, omega](std::size_t i) {
      d[i] += unit * (alpha * p[i] + omega * r[i]);
      r[i] -= omega * t[i];
    });
    left = dot(r, r);
    const double before = std::exchange(rho, dot(b_, r)), beta = rho / before * alpha / omega;
    if (!std::isfinite(beta)) break;
    for_each_row(rows_, [&, beta, omega](std::size_t i) { p[i] = r[i] + beta * (p[i] - omega * v[i]); });
    between();
  }
  // The residual is what one more sweep would add.
  for (std::size_t i = 0; left <= wanted && i < rows_; ++i) d[i] += unit * r[i];
  return left <= wanted;
}

}  // namespace inward
