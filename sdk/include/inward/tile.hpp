// The vector forms of a first-order equation on a grid. With this header included, a root that is written as
//
//   auto root(const auto& x, Direction p) const
//
// serves one node, where x is a Site and the values are doubles, and a run of nodes, where x is Sites and the
// values are Lanes. An equation that can share work between directions has void relax(const Tile&) const.
#pragma once

#include <inward/lanes.hpp>
#include <inward/plugin.hpp>

namespace inward {

// A run of nodes in a row of a tile. It has the names of Site. The geometry is the same for all, and is in
// doubles.
template <class Real>
class Sites {
 public:
  INWARD_INLINE Sites(const inward_tile& tile, int layer, int row, int column)
      : tile_(tile),
        place_{layer, row, column},
        at_(layer * tile.layer_stride + row * tile.row_stride + column) {}

  int dimension() const { return shared().dimension(); }
  int neighbour_count() const { return shared().neighbour_count(); }
  Vector offset(int neighbour) const { return shared().offset(neighbour); }
  std::span<const std::uint16_t> cone(Direction p) const { return shared().cone(p); }

  struct Positions {
    const Sites& x;

    INWARD_INLINE Real operator[](int axis) const {
      static constexpr double lanes[] = {0, 1, 2, 3, 4, 5, 6, 7};
      const double* step = x.tile_.steps + axis;
      return x.shared().position()[axis] + x.place_[0] * step[0] + x.place_[1] * step[x.dimension()] +
             (Real::load(lanes) + x.place_[2]) * step[2 * x.dimension()];
    }
  };
  Positions position() const { return {*this}; }
  INWARD_INLINE Real rhs() const { return rhs_at(at_); }
  INWARD_INLINE Real rhs(int neighbour) const { return rhs_at(at_ + tile_.shifts[neighbour]); }
  INWARD_INLINE Real field(FieldId id) const { return Real::load(tile_.fields[id.index] + at_); }

  // A root that is not below this changes nothing.
  INWARD_INLINE Real limit() const {
    const Real now = Real::load(tile_.out + at_);
    return tile_.floor == nullptr ? now : if_less(Real::load(tile_.floor + at_), now, now, -infinity);
  }

  struct Arms {
    Real value;
    double length;
  };
  INWARD_INLINE Arms sample(int j) const {
    const Real value = Real::load(tile_.values + at_ + tile_.shifts[j]);
    const bool tolled = tile_.tolls != nullptr && tile_.tolls[j] != nullptr;
    return {tolled ? value + Real::load(tile_.tolls[j] + at_) : value, tile_.site->lengths[j]};
  }
  INWARD_INLINE Real behind(Direction p) const { return sample(p.behind_sample()).value; }

 private:
  friend class Tile;

  Site shared() const { return Site(*tile_.site); }
  INWARD_INLINE Real rhs_at(std::int64_t at) const {
    return tile_.rhs == nullptr ? Real(tile_.site->rhs) : Real::load(tile_.rhs + at);
  }

  const inward_tile& tile_;
  int place_[3];
  std::int64_t at_;
};

// A box of nodes, and a batch of directions.
class Tile {
 public:
  Tile(const inward_tile& tile, double& fall) : raw_(tile), fall_(fall) {}

  // The stencil and the batch. It has no values.
  Site site() const { return Site(*raw_.site); }
  bool has_constant_rhs() const { return raw_.rhs == nullptr; }

  // Lowers each node to least_root(x), which is given Sites, and returns the least root of the batch.
  template <class Formula>
  void lower(const Formula& least_root) const {
    with_lanes(
        raw_.vector_bytes, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
          // Copies, so that the compiler knows that no store below changes them.
          const inward_tile tile = raw_;
          const Formula formula = least_root;
          Real fall = zero;
          for (int layer = 0; layer < tile.layers; ++layer) {
            for (int row = 0; row < tile.rows; ++row) {
              for (int column = 0; column < tile.columns; column += Real::count) {
                const Sites<Real> x(tile, layer, row, column);
                if (tile.floor != nullptr &&
                    !any_negative(Real::load(tile.floor + x.at_) - Real::load(tile.out + x.at_)))
                  continue;
                // In this order a NaN shows in the fall, unless the floor hides the node.
                Real root = formula(x);
                if (tile.floor != nullptr) root = max(Real::load(tile.floor + x.at_), root);
                const Real before = Real::load(tile.out + x.at_), after = min(root, before);
                after.store(tile.out + x.at_);
                fall = fall + (before - after);
              }
            }
          }
          fall_ = fall.sum();
        });
  }

 private:
  const inward_tile& raw_;
  double& fall_;
};

// The tile form of `scheme.root(x, p)`.
template <class Scheme>
void relax_by_roots(const Scheme& scheme, const Tile& tile) {
  tile.lower([&scheme, site = tile.site() ](const auto& x) __attribute__((always_inline)) {
    auto least = scheme.root(x, site.direction(0));
    for (int slot = 1; slot < site.batch_size(); ++slot)
      least = min(least, scheme.root(x, site.direction(slot)));
    return least;
  });
}

namespace detail {

template <class T>
concept HasRelax = requires(const T& scheme, const Tile& tile) {
  scheme.relax(tile);
};
template <class T>
concept HasVectorRoot = requires(const T& scheme, const Sites<Lanes<16>>& x, Direction p) {
  { scheme.root(x, p) } -> std::same_as<Lanes<16>>;
};

template <class T>
int relax(const void* self, const inward_tile* tile, double* fall, inward_failure* failure) {
  return guarded(failure, [&] {
    if constexpr (HasRelax<T>) {
      self_of<T>(self).relax(Tile(*tile, *fall));
    } else {
      relax_by_roots(self_of<T>(self), Tile(*tile, *fall));
    }
  });
}

template <class T>
requires HasRelax<T> || HasVectorRoot<T>
inline constexpr decltype(inward_equation_calls::relax) tile_form<T> = relax<T>;

}  // namespace detail

}  // namespace inward
