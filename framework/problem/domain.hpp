// The nodes of a problem: a cell-centred grid or a point cloud. With --mpi they are this process's window
// of a grid: `count` and `shape` are then the window's, and the box is the whole grid's.
#pragma once

#include <inward/abi.h>
#include <inward/array.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "problem/partition.hpp"

namespace inward {

inline constexpr int max_grid_dimension = 3;
// What any solve holds for each node: u, and its role in the problem and in the mesh.
inline constexpr double least_bytes_per_node = 10;

struct Voxels;

struct Domain {
  int dimension = 0;
  std::size_t count = 0;
  std::vector<double> lower, upper;      // the box
  std::vector<std::uint64_t> shape;      // grids only
  std::vector<double> spacing;           // grids only
  std::shared_ptr<const Array> points;   // clouds only: count x dimension
  std::shared_ptr<const Voxels> voxels;  // of the TIFF and NIfTI files that the grid was read from
  std::shared_ptr<const Partition> partition = nullptr;  // with --mpi only
  CellBox::Cell first{};                                 // the window's first cell in the whole grid

  bool is_grid() const { return !shape.empty(); }
  const double* point(std::size_t row) const { return points->values.data() + row * dimension; }
  void position(std::size_t node, double* out) const;
  // Of so many nodes from this one on, one after another.
  void positions(std::size_t from, std::size_t nodes, double* out) const;
  // The shape of a result.
  std::vector<std::size_t> array_shape() const;
  // "node (3, 4) at (0.1, 0.2)" or "point 7 at (0.1, 0.2)", counting from 0.
  std::string describe(std::size_t node) const;
  // It points into this object.
  inward_nodes raw() const;

  // Of a grid, in the whole grid's cells. The block is the part of the window that this process owns.
  CellBox window() const;
  CellBox block() const;
  bool owns(std::size_t node) const { return !partition || block().holds(window().cell(node)); }
  // What the processes hold between them.
  Domain whole() const;
  std::size_t whole_count() const { return partition ? partition->whole().count() : count; }
  std::size_t whole_index(std::size_t node) const;
};

Domain make_grid(const std::vector<std::uint64_t>& shape, std::vector<double> lower,
                 std::vector<double> upper, std::shared_ptr<const Partition> partition = nullptr);

// A grid on the same box, split in the same places.
Domain with_shape(const Domain& grid, const std::vector<std::uint64_t>& shape);

// Its box is the least that holds the points.
Domain make_cloud(std::shared_ptr<const Array> points);

// The multilinear interpolant of `values` on `grid`, constant beyond the outer nodes.
double interpolate(const Domain& grid, const double* values, const double* position);

}  // namespace inward
