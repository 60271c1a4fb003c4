// u at any place t near a point x of a cloud, as a mixture of its neighbours y. Of the weights w >= 0 that
// are exact for linear functions, these make the error for a quadratic least:
//
//   minimise sum w |y - t|^2, with sum w = 1 and sum w y = t.
//
// The answer is the Delaunay simplex that holds t, and the simplex method finds it with no triangulation.
#pragma once

#include <inward/layout.hpp>

#include <Eigen/Core>
#include <algorithm>

namespace inward {

template <int Rank>
class Interpolation {
 public:
  using Point = Eigen::Matrix<double, Rank, 1>;

  explicit Interpolation(const Patch& patch) : self_(patch.size()), points_(Rank, patch.size() + 1) {
    for (int j = 0; j < self_; ++j) points_.col(j) = Point(patch.offset(j).data());
    points_.col(self_).setZero();
    unit_ = points_.colwise().norm().maxCoeff();
    points_ /= unit_;
  }

  // The neighbour that is nearest to the offset t.
  int nearest(const Point& t) {
    measure(t / unit_);
    const double least = costs_.head(self_).minCoeff();
    return static_cast<int>(std::find(costs_.begin(), costs_.end(), least) - costs_.begin());
  }

  // The sample is on the ray from x to t. It is short of t if the neighbours end there, and beyond t if x
  // would be a corner. There are no terms if no neighbours lie that way.
  std::vector<Term> terms(const Point& offset) {
    const Point t = offset / unit_;
    solve(t);
    std::vector<Term> terms;
    double total = 0;
    for (int i = 0; i <= Rank; ++i) {
      const double weight = inverse_(i, Rank);
      if (weight < tiny) continue;
      if (basis_[i] == artificial || (basis_[i] == shortfall && weight > 0.999)) return {};
      if (basis_[i] == shortfall || basis_[i] == self_) continue;
      terms.push_back({basis_[i], weight});
      total += weight;
    }
    for (Term& term : terms) term.weight /= total;
    return terms;
  }

 private:
  using Column = Eigen::Matrix<double, Rank + 1, 1>;
  static constexpr int artificial = -1, shortfall = -2, shortlist = 5 * Rank, most_steps = 200;
  static constexpr double tiny = 1e-11;

  void measure(const Point& t) {
    costs_ = (points_.row(0).array() - t[0]).square();
    for (int axis = 1; axis < Rank; ++axis) costs_ += (points_.row(axis).array() - t[axis]).square();
  }

  // The points that are tried first. Their bound follows from the last list, and changes only the time.
  void list_near() {
    near_.resize(self_ + 1);
    int count = 0;
    for (int j = 0; j <= self_; ++j) {
      near_[count] = j;
      count += costs_[j] < near_cost_ ? 1 : 0;
    }
    near_.resize(count);
    near_cost_ *= std::sqrt((shortlist + 1.0) / (count + 1));
  }

  // With t as the origin, neighbour y has the column (y - t, 1), and they must add up to (0, 1). The column
  // (t, 0) lets the sample fall short, at a high cost. The first basis is artificial, at a higher one.
  void solve(const Point& t) {
    measure(t);
    list_near();
    const double shortfall_cost = 1e3 * t.norm();
    // Its corners are at each unit vector and at minus their sum.
    inverse_.setConstant(-1.0 / (Rank + 1));
    inverse_.col(Rank) *= -1;
    inverse_.diagonal().template head<Rank>().array() += 1;
    basis_.fill(artificial);
    basis_costs_.setConstant(1e6);
    for (int step = 0; step < most_steps; ++step) {
      const Column prices = inverse_.transpose() * basis_costs_;
      const Point slope = prices.template head<Rank>();
      const double level = prices[Rank] - slope.dot(t);
      int best = artificial;
      double gain = 1e-12 * prices.cwiseAbs().maxCoeff();
      for (const int j : near_) {
        const double own = level + slope.dot(points_.col(j)) - costs_[j];
        best = own > gain ? j : best;
        gain = std::max(gain, own);
      }
      if (best == artificial) {
        gains_ = level - costs_;
        for (int axis = 0; axis < Rank; ++axis) gains_ += slope[axis] * points_.row(axis).array();
        if (gains_.maxCoeff() > 2 * gain) gains_.maxCoeff(&best);
      }
      if (best != artificial) {
        enter(best, (Column() << points_.col(best) - t, 1).finished(), costs_[best]);
      } else if (slope.dot(t) - shortfall_cost > gain) {
        enter(shortfall, (Column() << t, 0).finished(), shortfall_cost);
      } else {
        return;
      }
    }
  }

  void enter(int which, const Column& column, double cost) {
    const Column rates = inverse_ * column;
    int out = 0;
    double least = infinity;
    for (int i = 0; i <= Rank; ++i) {
      const double ratio = rates[i] > 1e-9 ? std::max(inverse_(i, Rank), 0.0) / rates[i] : infinity;
      if (ratio >= least) continue;
      least = ratio;
      out = i;
    }
    if (least == infinity) return;
    const Column row = inverse_.row(out) / rates[out];
    inverse_ -= rates * row.transpose();
    inverse_.row(out) = row;
    basis_[out] = which;
    basis_costs_[out] = cost;
  }

  int self_;  // x comes after its neighbours
  double unit_ = 1, near_cost_ = 0.05;
  Eigen::Matrix<double, Rank, Eigen::Dynamic, Eigen::RowMajor> points_;
  Eigen::Array<double, 1, Eigen::Dynamic> costs_, gains_;
  std::vector<int> near_;
  std::array<int, Rank + 1> basis_{};
  Column basis_costs_;
  Eigen::Matrix<double, Rank + 1, Rank + 1> inverse_;  // of the basis; its last column has the weights
};

}  // namespace inward
