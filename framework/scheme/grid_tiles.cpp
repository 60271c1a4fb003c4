#include "scheme/grid_tiles.hpp"

#include <bit>
#include <map>

#include "runtime/per_thread.hpp"
#include "runtime/threads.hpp"
#include "scheme/tile_buffers.hpp"

namespace inward {

namespace {

// Calls visit(side) for each of the 26 sides of a box: -1, 0 or 1 along each axis.
template <class Visit>
void for_each_side(int first_axis, Visit visit) {
  for (int i = first_axis == 0 ? -1 : 0; i <= (first_axis == 0 ? 1 : 0); ++i) {
    for (int j = -1; j <= 1; ++j) {
      for (int k = -1; k <= 1; ++k) {
        if (i != 0 || j != 0 || k != 0) visit(Triple{i, j, k});
      }
    }
  }
}

Triple triple(const CellBox::Cell& at) {
  return {static_cast<int>(at[0]), static_cast<int>(at[1]), static_cast<int>(at[2])};
}

CellBox cells_of(const Box& box) {
  CellBox cells;
  for (int axis = 0; axis < 3; ++axis) {
    cells.low[axis] = box.first[axis];
    cells.high[axis] = box.first[axis] + box.size[axis];
  }
  return cells;
}

// The nodes that this process owns, as the tiling counts cells.
CellBox block_in(const Tiling& tiling) {
  const Domain& grid = tiling.grid.domain();
  CellBox cells;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    cells.low[axis + tiling.first_axis] = grid.block().low[axis] - grid.first[axis];
    cells.high[axis + tiling.first_axis] = grid.block().high[axis] - grid.first[axis];
  }
  return cells;
}

class GridTiles final : public Tiles {
 public:
  GridTiles(const SchemeOperator& scheme, double* u)
      : operator_(scheme), tiling_(scheme.scheme()), u_(u), irregular_(tiling_.count()), buffers_([this] {
          return TileBuffers(tiling_);
        }) {
    const Scheme& parts = scheme.scheme();
    std::vector<Node> nodes;
    const std::vector<Node> cut = parts.cuts.nodes();
    const Block layer = parts.rhs.varies() ? Block(parts.cuts.boundary_layer()) : Block();
    std::set_union(cut.begin(), cut.end(), layer.begin(), layer.end(), std::back_inserter(nodes));
    for (const Node node : nodes) {
      const Triple cell = tiling_.cell_of(node);
      if (tiling_.grid.is_unknown(node)) irregular_[tiling_.tile_at(cell)].push_back({node, cell});
    }
    for (int tile = 0; tile < count(); ++tile) {
      for_each_neighbour(tiling_.box_of(tile),
                         [&](const Triple& /*side*/, const Box& /*near*/, const Box& beyond) {
                           around_.push_back(tiling_.tile_at(beyond.first));
                         });
      around_ends_.push_back(around_.size());
    }
  }

  int count() const override { return tiling_.count(); }

  std::span<const int> around(int tile) const override {
    return {around_.data() + around_ends_[tile], around_.data() + around_ends_[tile + 1]};
  }

  std::vector<int> beside_boundary() const override {
    std::vector<int> tiles;
    for (const Node node : tiling_.scheme.cuts.boundary_layer()) {
      const int tile = tiling_.tile_at(tiling_.cell_of(node));
      if (tiles.empty() || tiles.back() != tile) tiles.push_back(tile);
    }
    return tiles;
  }

  void relax(const Call& call, double quiet, const unsigned char* settled, Visit& visit) override {
    const Box box = tiling_.box_of(call.tile);
    blaming(box, [&](TileBuffers& buffers) {
      buffers.load(box, u_, irregular_[call.tile]);
      buffers.remember();
      visit.solves = settle(buffers, call, quiet);
      visit.calls.clear();
      std::array<Box, 26> halos;
      for_each_neighbour(box, [&](const Triple& side, const Box& near, const Box& beyond) {
        const double value = buffers.least_fallen(near, quiet);
        if (value == HUGE_VAL) return;
        const int axis = side[0] != 0 ? 0 : side[1] != 0 ? 1 : 2;
        halos[visit.calls.size()] = beyond;
        visit.calls.push_back({tiling_.tile_at(beyond.first), value, 2 * axis + (side[axis] > 0 ? 0 : 1)});
      });
      const Box* halo = halos.data();
      std::erase_if(visit.calls, [&](const Call& next) {
        const Box& part = *halo++;
        return settled[next.tile] != 0 && !would_fall(buffers, next.tile, part, quiet);
      });
    });
  }

  std::vector<Call> notice(std::span<const Halo::Change> ghosts, double quiet,
                           const unsigned char* settled) override {
    std::map<int, Readers> readers;
    for (const auto& [node, before] : ghosts) {
      if (before - u_[node] > quiet) add_readers(node, readers);
    }
    std::vector<Call> calls;
    for (const auto& entry : readers) {
      const Call& call = entry.second.call;
      const CellBox& cells = entry.second.cells;
      const Box part{triple(cells.low), triple({cells.extent(0), cells.extent(1), cells.extent(2)})};
      blaming(part, [&](TileBuffers& buffers) {
        if (settled[call.tile] == 0 || would_fall(buffers, call.tile, part, quiet)) calls.push_back(call);
      });
    }
    return calls;
  }

  double least_value(int tile) const override {
    double least = unreached;
    cells_of(tiling_.box_of(tile)).for_each([&](const CellBox::Cell& at) {
      const std::ptrdiff_t node = tiling_.node_at(triple(at));
      if (tiling_.grid.is_inside(node)) least = std::min(least, u_[node]);
    });
    return least;
  }

  std::vector<int> confirm(double quiet) override {
    if (!std::exchange(causal_, false)) return {};
    std::vector<std::uint8_t> falls(count());
    parallel_each(0, count(), [&](int tile) {
      for (const IrregularNode& x : irregular_[tile]) {
        if (least_root(x.node) < u_[x.node] - quiet) falls[tile] = 1;
      }
    });
    std::vector<int> tiles;
    for (int tile = 0; tile < count(); ++tile) {
      if (falls[tile] != 0) tiles.push_back(tile);
    }
    return tiles;
  }

  bool is_raised(int tile, double slack) override {
    const Box box = tiling_.box_of(tile);
    bool raised = false;
    blaming(box, [&](TileBuffers& buffers) {
      buffers.load(box, u_, irregular_[tile]);
      raised = buffers.free_nodes() > 0 && buffers.is_raised(slack);
    });
    for (const IrregularNode& x : irregular_[tile]) {
      double value = 0;
      operator_.update({&x.node, 1}, {u_}, {.limit = u_[x.node] + 2 * slack}, nullptr, &value);
      raised = raised || value > u_[x.node] + slack;
    }
    return raised;
  }

  void estimate_residuals(int tile, double* out) {
    const Box box = tiling_.box_of(tile);
    blaming(box, [&](TileBuffers& buffers) {
      buffers.load(box, u_, irregular_[tile]);
      buffers.estimate_residuals(out);
    });
    for (const IrregularNode& x : irregular_[tile]) {
      Operator::Residual residual{};
      operator_.residual({&x.node, 1}, u_, 0, &residual);
      out[x.node] = residual.value;
    }
  }

 private:
  // The nodes of one tile that read some ghosts, and the call of the lowest ghost.
  struct Readers {
    Call call;
    CellBox cells;
  };

  void add_readers(Node ghost, std::map<int, Readers>& readers) const {
    const Triple cell = tiling_.cell_of(ghost);
    const CellBox near = cells_of({cell, {1, 1, 1}}).widened(cells_of({tiling_.reach, {}}).low).meet(block_);
    CellBox tiles;
    int face = 0;
    for (int axis = 0; axis < 3; ++axis) {
      tiles.low[axis] = near.low[axis] / tiling_.extents[axis];
      tiles.high[axis] = (near.high[axis] - 1) / tiling_.extents[axis] + 1;
      if (cell[axis] < block_.low[axis]) face = 2 * axis;
      if (cell[axis] >= block_.high[axis]) face = 2 * axis + 1;
    }
    tiles.for_each([&](const CellBox::Cell& at) {
      const auto tile = static_cast<int>((at[0] * tiling_.counts[1] + at[1]) * tiling_.counts[2] + at[2]);
      const Readers own{{tile, u_[ghost], face}, near.meet(cells_of(tiling_.box_of(tile)))};
      Readers& all = readers.try_emplace(tile, own).first->second;
      all = {own.call.value < all.call.value ? own.call : all.call, all.cells.hull(own.cells)};
    });
  }

  // Calls visit(side, near, beyond) for each tile that touches the box. `near` is the part of the box that
  // the tile reads, and `beyond` the part of the tile that reads it.
  template <class Visit>
  void for_each_neighbour(const Box& box, Visit visit) const {
    for_each_side(tiling_.first_axis, [&](const Triple& side) {
      Box near = box, beyond = box;
      for (int axis = 0; axis < 3; ++axis) {
        if (side[axis] == 0) continue;
        const int reach = std::max(tiling_.reach[axis], 1), end = box.first[axis] + box.size[axis];
        near.size[axis] = std::min(reach, box.size[axis]);
        if (side[axis] > 0) near.first[axis] = end - near.size[axis];
        beyond.size[axis] = std::min(reach, side[axis] > 0 ? tiling_.shape[axis] - end : box.first[axis]);
        beyond.first[axis] = side[axis] > 0 ? end : box.first[axis] - reach;
        if (beyond.size[axis] == 0) return;
      }
      visit(side, near, beyond);
    });
  }

  // Takes the irregular nodes and the passes in turn, from the face that the front came by to the opposite
  // one, until each has had no effect. Returns the number of local solves that this is worth.
  std::size_t settle(TileBuffers& buffers, const Call& call, double quiet) {
    const int first_pass = 2 * tiling_.first_axis, passes = 6 - first_pass,
              face = std::max(call.face, first_pass);
    std::array<int, 7> order{-1, face};
    for (int pass = first_pass, place = 2; pass < 6; ++pass) {
      if (pass / 2 != face / 2) order[place++] = pass;
    }
    order[passes] = face ^ 1;
    std::size_t solves = 0, passes_made = 0;
    for (int step = 0, unmoved = 0; unmoved <= passes; step = (step + 1) % (passes + 1)) {
      passes_made += step > 0 ? 1 : 0;
      const bool moved =
          step == 0 ? settle_irregular(buffers, call.tile, quiet, solves) : buffers.pass(order[step]) > quiet;
      unmoved = moved ? 1 : unmoved + 1;
    }
    buffers.store(u_);
    return solves + passes_made * buffers.free_nodes() / passes;
  }

  double least_root(Node node) const {
    double value = 0;
    operator_.least_root({&node, 1}, {u_}, u_[node], nullptr, &value);
    return value;
  }

  // Of the neighbours that the node is taken to depend on.
  std::uint64_t checksum(Node node) const {
    const double cap = causal_ ? u_[node] : unreached;
    std::uint64_t sum = 1;
    for (const std::ptrdiff_t shift : tiling_.grid.shifts()) {
      const double value = (u_ + node)[shift];
      sum += value < cap ? std::bit_cast<std::uint64_t>(value) | 1 : 0;
    }
    return sum;
  }

  bool settle_irregular(TileBuffers& buffers, int tile, double quiet, std::size_t& solves) {
    if (irregular_[tile].empty()) return false;
    buffers.store(u_);
    bool moved = false;
    for (bool again = true; std::exchange(again, false);) {
      std::ranges::sort(irregular_[tile], {},
                        [&](const IrregularNode& x) { return std::pair(u_[x.node], x.node); });
      for (IrregularNode& x : irregular_[tile]) {
        if (x.seen == checksum(x.node)) continue;
        ++solves;
        const double value = least_root(x.node);
        if (value < u_[x.node] - quiet && is_reached(value)) {
          buffers.set(x.cell, u_[x.node] = value);
          moved = again = true;
        }
        x.seen = checksum(x.node);
      }
    }
    return moved;
  }

  bool would_fall(TileBuffers& buffers, int tile, const Box& part, double quiet) {
    buffers.load(part, u_, irregular_[tile]);
    return buffers.try_all() > quiet || std::ranges::any_of(irregular_[tile], [&](const IrregularNode& x) {
             return part.holds(x.cell) && x.seen != checksum(x.node) &&
                    least_root(x.node) < u_[x.node] - quiet;
           });
  }

  template <class Work>
  void blaming(const Box& box, const Work& work) {
    try {
      work(buffers_.local());
    } catch (const EquationFailure& failure) {
      const std::string first = tiling_.grid.describe(tiling_.node_at(box.first));
      throw tiling_.scheme.assembly.equation().fault("the tile from " + first, failure.cause());
    }
  }

  const SchemeOperator& operator_;
  const Tiling tiling_;
  const CellBox block_ = block_in(tiling_);
  double* u_;
  bool causal_ = true;  // an irregular node is solved again only for a change below it
  std::vector<std::vector<IrregularNode>> irregular_;
  std::vector<int> around_;
  std::vector<std::size_t> around_ends_{0};
  PerThread<TileBuffers> buffers_;
};

}  // namespace

void estimate_residuals_by_tiles(const SchemeOperator& scheme, double* u, double* out) {
  GridTiles tiles(scheme, u);
  parallel_each(0, tiles.count(), [&](int tile) { tiles.estimate_residuals(tile, out); });
}

bool has_tiles(const Scheme& scheme) {
  if (!Tiling::suits(scheme)) return false;
  const Tiling tiling(scheme);
  return TileBuffers(tiling).is_accepted();
}

std::unique_ptr<Tiles> make_tiles(const SchemeOperator& scheme, double* u) {
  return std::make_unique<GridTiles>(scheme, u);
}

}  // namespace inward
