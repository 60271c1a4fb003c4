// A grid cut into tiles, with an iterate that an operator relaxes a tile at a time.
#pragma once

#include <span>
#include <vector>

#include "runtime/halo.hpp"

namespace inward {

// Its methods may run at once for tiles that do not touch.
class Tiles {
 public:
  virtual ~Tiles() = default;

  virtual int count() const = 0;
  // Those that touch the tile, if only at a corner.
  virtual std::span<const int> around(int tile) const = 0;
  virtual std::vector<int> beside_boundary() const = 0;

  // A reason to relax a tile: beyond one of its faces, u has fallen to this value.
  struct Call {
    int tile;
    double value;
    int face;
  };
  struct Visit {
    std::vector<Call> calls;
    std::size_t solves = 0;
  };
  // Lowers u in the tile to the least roots, until no value falls by more than `quiet`. Then it calls the
  // tiles around that may fall. One that is `settled` is called only if it surely will.
  virtual void relax(const Call& call, double quiet, const unsigned char* settled, Visit& visit) = 0;
  // The same calls, for the ghosts that have fallen.
  virtual std::vector<Call> notice(std::span<const Halo::Change> ghosts, double quiet,
                                   const unsigned char* settled) = 0;
  virtual double least_value(int tile) const = 0;
  // Until this is called, `relax` may take it that a node depends only on lower ones. It gives the tiles
  // where that was wrong.
  virtual std::vector<int> confirm(double quiet) = 0;
  // Whether T(u), with the subdifferential test, is more than `slack` above u somewhere in the tile.
  virtual bool is_raised(int tile, double slack) = 0;
};

}  // namespace inward
