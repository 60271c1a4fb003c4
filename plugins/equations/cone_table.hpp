// Hopf and Lax's times on the cones of a grid, where every node away from the boundary has the same ones.
//
// Let G be the Gram matrix of a simplex's offsets, and r the rises t - u_j at its vertices. The plane wave
// through them has the slope f where r' G^-1 r = f^2, and comes from inside the simplex if G^-1 r > 0. A
// cone's time is the least such t over its face, edges and vertices.
#pragma once

#include <inward/site.hpp>

#include <Eigen/LU>
#include <array>
#include <cstring>
#include <map>
#include <numeric>
#include <set>

namespace inward::cone {

class Table {
 public:
  // Whether the neighbours are whole, distinct steps of the 3x3x3 block. Only one such site exists on a grid,
  // so it does not matter which thread finds it.
  static bool suits(const Site& x, Vector spacing) {
    if (x.neighbour_count() > most_neighbours || x.dimension() < 2) return false;
    std::uint32_t seen = 0;
    for (int j = 0; j < x.neighbour_count(); ++j) {
      int cell = 0;
      for (int axis = 0; axis < x.dimension(); ++axis) {
        const double offset = x.offset(j)[axis];
        if (offset != 0 && std::abs(offset) != spacing[axis]) return false;
        cell = 3 * cell + (offset < 0 ? 0 : offset == 0 ? 1 : 2);
      }
      seen |= 1U << cell;
    }
    return std::popcount(seen) == x.neighbour_count();
  }

  // Within a cone, |x - y| is at least `share` of the mean length of its edges.
  Table(const Site& x, double share)
      : cones_(x.raw().layout->cones),
        lengths_(x.raw().lengths, x.raw().lengths + x.neighbour_count()),
        all_(x.raw().layout->direction_count),
        share_(share) {
    std::iota(all_.begin(), all_.end(), 0);
    std::map<std::set<int>, std::vector<int>> cones_of;
    for (const int p : all_) {
      const std::uint16_t* edges = cones_ + static_cast<std::size_t>(p) * x.dimension();
      for (unsigned subset = 1; subset < 1U << x.dimension(); ++subset) {
        std::set<int> vertices;
        for (int i = 0; i < x.dimension(); ++i) {
          if ((subset >> i & 1) != 0) vertices.insert(edges[i]);
        }
        cones_of[vertices].push_back(p);
      }
    }
    for (auto& [vertices, cones] : cones_of) {
      cones.erase(std::unique(cones.begin(), cones.end()), cones.end());
      if (vertices.size() == 1) of_vertex_[*vertices.begin()] = cones;
      if (vertices.size() == 2) edges_.add(x, vertices, cones);
      if (vertices.size() == 3) faces_.add(x, vertices, cones);
    }
    for (int j = 0; j < x.neighbour_count(); ++j) {
      if (of_vertex_[j].empty()) unused_.push_back(j);
    }
  }

  // The batch must be all the cones, and no arm cut short.
  bool fits(const inward_site& site) const {
    return site.layout->cones == cones_ && site.count == std::ssize(all_) &&
           site.neighbour_count == std::ssize(lengths_) &&
           std::memcmp(site.lengths, lengths_.data(), sizeof(double) * lengths_.size()) == 0 &&
           std::memcmp(site.directions, all_.data(), sizeof(int) * all_.size()) == 0;
  }

  void times(const inward_site& site, double limit, bool least_only, double* out) const {
    const double f = site.rhs;
    const int count = site.neighbour_count;
    double values[most_neighbours], own[most_neighbours], bound = limit;
    for (int j = 0; j < count; ++j) {
      values[j] = site.values[j] + lengths_[j] * (site.neighbour_rhs[j] - f) / 2;
      own[j] = values[j] + f * lengths_[j];
    }
    // A neighbour that is in no cone gives nothing.
    for (const int j : unused_) own[j] = HUGE_VAL;
    if (least_only) bound = std::min(bound, least_of(own, count));
    // A simplex can beat the bound only if all its vertices are low, and one is near.
    std::uint32_t low = 0, near = 0, first = 0;
    for (int j = count; j-- > 0;) {
      low = 2 * low + (values[j] < bound ? 1 : 0);
      near = 2 * near + (values[j] + share_ * f * lengths_[j] < bound ? 1 : 0);
      first = 2 * first + (own[j] <= bound ? 1 : 0);
    }
    std::fill_n(out, site.count, limit);
    if (!least_only) {
      const auto lower = [&](double time, const std::vector<int>& cones) {
        if (time > bound) return;
        for (const int p : cones) out[p] = std::min(out[p], time);
      };
      return visit(values, own, f, {low, near, first}, lower);
    }
    int best = 0;
    const double most = limit;
    visit(values, own, f, {low, near, first}, [&](double time, const std::vector<int>& cones) {
      best += (cones.front() - best) * (time < limit ? 1 : 0);
      limit = std::min(limit, time);
    });
    if (limit < most) out[best] = limit;
  }

 private:
  static constexpr int most_neighbours = 26;

  struct Sets {
    std::uint32_t low, near, first;
  };

  template <int N>
  struct Simplex {
    std::array<int, N> vertices;
    Eigen::Matrix<double, N, N, Eigen::DontAlign> inverse;
    std::array<double, N> row_sums;
    double sum, per_sum;
    std::vector<int> cones;

    // Infinite unless the wave comes from inside. s is t less the first vertex's value.
    double time(const double* values, double f) const {
      std::array<double, N> rises{}, weights{};
      for (int i = 1; i < N; ++i) rises[i] = values[vertices[i]] - values[vertices[0]];
      double half_b = 0, c = -f * f;
      for (int i = 0; i < N; ++i) {
        for (int k = 1; k < N; ++k) weights[i] += inverse(i, k) * rises[k];
        half_b += weights[i];
        if (i > 0) c += weights[i] * rises[i];
      }
      const double spare = half_b * half_b - sum * c;
      const double s = (half_b + std::sqrt(std::max(spare, 0.0))) * per_sum;
      double least = spare;
      for (int i = 0; i < N; ++i) least = std::min(least, s * row_sums[i] - weights[i]);
      // A branch here would never be predicted.
      return std::max(values[vertices[0]] + s, std::copysign(HUGE_VAL, -least));
    }
  };

  template <int N>
  struct Simplices {
    struct Member {
      std::uint32_t vertices, index;
    };
    std::vector<Simplex<N>> all;
    std::array<std::vector<Member>, most_neighbours> of_vertex;

    void add(const Site& x, const std::set<int>& vertices, const std::vector<int>& cones) {
      Simplex<N> simplex{};
      std::copy(vertices.begin(), vertices.end(), simplex.vertices.begin());
      Eigen::Matrix<double, N, N> gram;
      for (int i = 0; i < N * N; ++i)
        gram(i) = inward::dot(x.offset(simplex.vertices[i / N]), x.offset(simplex.vertices[i % N]));
      if (!(gram.determinant() > 1e-20 * gram.diagonal().prod())) return;
      simplex.inverse = gram.inverse();
      for (int i = 0; i < N; ++i) simplex.row_sums[i] = simplex.inverse.row(i).sum();
      simplex.sum = simplex.inverse.sum();
      simplex.per_sum = 1 / simplex.sum;
      simplex.cones = cones;
      Member member{0, static_cast<std::uint32_t>(all.size())};
      for (const int j : vertices) member.vertices |= 1U << j;
      for (const int j : vertices) of_vertex[j].push_back(member);
      all.push_back(simplex);
    }

    template <class Take>
    void visit(const double* values, double f, Sets sets, const Take& take) const {
      // As many as there are triples of neighbours.
      std::uint16_t hopeful[most_neighbours * (most_neighbours - 1) * (most_neighbours - 2) / 6 + 1];
      int count = 0;
      for (std::uint32_t barred = ~sets.low; sets.near != 0; sets.near &= sets.near - 1) {
        const int j = std::countr_zero(sets.near);
        for (const Member member : of_vertex[j]) {
          hopeful[count] = static_cast<std::uint16_t>(member.index);
          count += (member.vertices & barred) == 0 ? 1 : 0;
        }
        barred |= 1U << j;
      }
      for (int i = 0; i < count; ++i) take(all[hopeful[i]].time(values, f), all[hopeful[i]].cones);
    }
  };

  // Two chains of comparisons take half the time of one.
  static double least_of(const double* numbers, int count) {
    double even = numbers[count - 1], odd = even;
    for (int j = 0; j + 1 < count; j += 2) {
      even = std::min(even, numbers[j]);
      odd = std::min(odd, numbers[j + 1]);
    }
    return std::min(even, odd);
  }

  template <class Take>
  void visit(const double* values, const double* own, double f, Sets sets, const Take& take) const {
    for (; sets.first != 0; sets.first &= sets.first - 1) {
      const int j = std::countr_zero(sets.first);
      take(own[j], of_vertex_[j]);
    }
    edges_.visit(values, f, sets, take);
    if (!faces_.all.empty()) faces_.visit(values, f, sets, take);
  }

  const std::uint16_t* cones_;
  std::vector<double> lengths_;
  std::vector<int> all_, unused_;
  double share_;
  std::array<std::vector<int>, most_neighbours> of_vertex_;
  Simplices<2> edges_;
  Simplices<3> faces_;
};

}  // namespace inward::cone
