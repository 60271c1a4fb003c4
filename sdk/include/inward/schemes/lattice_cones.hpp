// Hopf and Lax's formula on the cones of a 3x3 or 3x3x3 block, for a tile.
//
// Each cone is an orthoscheme: from x, one step of h0 along an axis leads to its vertex a, one of h1 along
// another to b, and one of h2 along the third to c. A plane wave with the gradient (h0 r0, h1 r1, h2 r2)
// comes from inside the cone if r0 >= r1 >= r2 >= 0. So the wave through the three values is moved to the
// nearest one that keeps this order and has the slope f. That takes one square root and no branch.
#pragma once

#include <inward/tile.hpp>

namespace inward::lattice {

// The cones of a batch that have the same shape and the same vertex a. A root rises with each value, so none
// is below that of the least b with the least c. Mostly one cone has both, and then that root is the least.
template <int Rank>
class Family {
 public:
  using Cone = std::array<int, Rank>;  // nearest vertex first
  using Squares = std::array<double, Rank>;

  Family() = default;
  Family(const Cone& cone, const Squares& squares)
      : a_(cone[0]), members_{}, squares_(squares), half_lengths_{} {
    double squared_length = 0;
    for (int k = 0; k < Rank; ++k) half_lengths_[k] = std::sqrt(squared_length += squares[k]) / 2;
    per_length_ = 0.5 / half_lengths_[Rank - 1];
    per_h1_ = 1 / squares[1];
    if constexpr (Rank == 3) {
      per_h0_ = 1 / squares[0];
      per_h2_ = 1 / squares[2];
      per_h01_ = 1 / (squares[0] + squares[1]);
      per_h12_ = 1 / (squares[1] + squares[2]);
    }
  }

  // Returns false if the cone is not of this family.
  bool add(const Cone& cone, const Squares& squares) {
    if (cone[0] != a_ || squares != squares_) return false;
    const int b = cone[Rank - 2], c = cone[Rank - 1];
    int i = 0;
    while (i < count_ && members_[i].b != b) ++i;
    if (i == count_) members_.at(count_++) = {b, c, c};
    members_[i].other_c = c;
    return true;
  }

  // With `Varying`, f is taken along each arm by the trapezoidal rule.
  template <bool Varying, class Real>
  INWARD_INLINE Real least_root(const Sites<Real>& x) const {
    const Real f = x.rhs();
    // f(x) has the same share in all the values of one kind of vertex, so it comes in after their least is
    // found.
    const auto value = [&](int j, int kind) __attribute__((always_inline)) {
      return Varying ? x.sample(j).value + half_lengths_[kind] * x.rhs(j) : x.sample(j).value;
    };
    const auto whole = [&](const Real& part, int kind) __attribute__((always_inline)) {
      return Varying ? part - half_lengths_[kind] * f : part;
    };
    const auto c_of = [&](const Member& member) __attribute__((always_inline)) {
      return min(value(member.c, Rank - 1), value(member.other_c, Rank - 1));
    };
    const Real a = whole(value(a_, 0), 0);
    Real c = c_of(members_[0]);
    if constexpr (Rank == 2) {
      return edge_root(a, whole(c, 1), f);
    } else {
      Real b = value(members_[0].b, 1), both = b + c;
      for (int i = 1; i < count_; ++i) {
        const Real own_b = value(members_[i].b, 1), own_c = c_of(members_[i]);
        b = min(b, own_b);
        c = min(c, own_c);
        both = min(both, own_b + own_c);
      }
      const Real bound = face_root(a, whole(b, 1), whole(c, 2), f), mixed = b + c - both;
      if (!any_negative(mixed)) return bound;
      const Real doubt = max(mixed, bound - x.limit());
      if (!any_negative(doubt)) return bound;
      Real least = infinity;
      for (int i = 0; i < count_; ++i)
        least = min(least, face_root(a, whole(value(members_[i].b, 1), 1), whole(c_of(members_[i]), 2), f));
      return if_less(doubt, 0, least, bound);
    }
  }

 private:
  // The two cones with one b are mirror images. In 2-D, b is a.
  struct Member {
    int b, c, other_c;
  };

  template <class Real>
  INWARD_INLINE Real edge_root(const Real& a, const Real& b, const Real& f) const {
    const Real r1 = min(max((a - b) * per_h1_, 0), f * per_length_), rise = r1 * squares_[1];
    return min(a, b + rise) + sqrt((f * f - rise * r1) * squares_[0]);
  }

  template <class Real>
  INWARD_INLINE Real face_root(const Real& a, const Real& b, const Real& c, const Real& f) const {
    const Real pooled = (a - c) * per_h12_;
    const Real r2 = min(max(min((b - c) * per_h2_, pooled), 0), f * per_length_), rise = r2 * squares_[2];
    const Real r1 = max(max((a - b) * per_h1_, 0), pooled), spare = f * f - rise * r2;
    const Real r0 = sqrt(max(spare * per_h01_, (spare - r1 * r1 * squares_[1]) * per_h0_));
    return min(a, min(b, c + rise) + min(r1, r0) * squares_[1]) + r0 * squares_[0];
  }

  int a_ = 0, count_ = 0;
  std::array<Member, Rank == 2 ? 1 : 4> members_;
  Squares squares_, half_lengths_;  // h^2 of each step, and |y - x| / 2 of each vertex
  double per_h0_ = 0, per_h1_ = 0, per_h2_ = 0, per_h01_ = 0,
         per_h12_ = 0;     // 1 / h0^2, ..., 1 / (h1^2 + h2^2)
  double per_length_ = 0;  // of the last vertex
};

// The h^2 of each step to the next vertex. Throws unless each is along a new axis.
template <std::size_t Rank>
std::array<double, Rank> squared_steps(const Site& site, const std::array<int, Rank>& cone) {
  std::array<double, Rank> squares{};
  for (std::size_t k = 0; k < Rank; ++k) {
    int steps = 0;
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      const double from = k == 0 ? 0 : site.offset(cone[k - 1])[axis], to = site.offset(cone[k])[axis];
      if (to == from) continue;
      steps += from == 0 ? 1 : 2;
      squares[k] = to * to;
    }
    if (steps != 1) throw std::invalid_argument("its vector form is for the cones of window:width=3");
  }
  return squares;
}

template <int Rank>
void relax(const Tile& tile) {
  const Site site = tile.site();
  const double* lengths = site.raw().lengths;
  std::array<Family<Rank>, Rank == 2 ? 4 : 12> families;
  std::size_t count = 0;
  for (int slot = 0; slot < site.batch_size(); ++slot) {
    std::array<int, Rank> cone;
    std::copy_n(site.cone(site.direction(slot)).begin(), Rank, cone.begin());
    for (const int k : {0, Rank - 2, 0}) {
      if (lengths[cone[k]] > lengths[cone[k + 1]]) std::swap(cone[k], cone[k + 1]);
    }
    const std::array<double, Rank> squares = squared_steps(site, cone);
    for (std::size_t i = 0;; ++i) {
      if (i == count) families.at(count++) = {cone, squares};
      if (families[i].add(cone, squares)) break;
    }
  }
  const auto lower = [&]<bool Varying>(std::bool_constant<Varying> /*varying*/) {
    // A pass mostly has one family, and a copy of that stays in registers.
    if (count == 1) {
      return tile.lower([family = families[0]](const auto& x) __attribute__((always_inline)) {
        return family.template least_root<Varying>(x);
      });
    }
    tile.lower([&families, count ]<class Real>(const Sites<Real>& x) __attribute__((always_inline)) {
      Real least = infinity;
      for (std::size_t i = 0; i < count; ++i) least = min(least, families[i].template least_root<Varying>(x));
      return least;
    });
  };
  tile.has_constant_rhs() ? lower(std::false_type()) : lower(std::true_type());
}

}  // namespace inward::lattice
