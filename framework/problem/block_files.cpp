#include "problem/block_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

// An array of this size that does not lie on the grid may be a constant vector or matrix.
constexpr std::size_t most_components = 9;

Subarray subarray(const CellBox& box, const CellBox& array, int dimension) {
  Subarray part;
  for (int axis = 0; axis < dimension; ++axis) {
    part.shape.push_back(array.extent(axis));
    part.first.push_back(box.low[axis] - array.low[axis]);
    part.extents.push_back(box.extent(axis));
  }
  return part;
}

}  // namespace

FieldSource read_window(const std::filesystem::path& path, const std::string& name,
                        const Settings::Split& split) {
  NpyFile file(path, "with --mpi a field is a number, an expression or a plain .npy file");
  const std::vector<std::size_t>& shape = file.shape();
  const std::vector<std::uint64_t> grid =
      split.grid.empty() ? std::vector<std::uint64_t>(shape.begin(), shape.end()) : split.grid;
  if (grid.size() > max_grid_dimension)
    throw Error(
        fmt::format("{} has shape {}, and a grid has at most three axes", name, fmt::join(shape, "x")));
  std::vector<std::size_t> first(shape.size()), extents = shape;
  if (std::ranges::mismatch(grid, shape).in1 != grid.end() || shape.empty()) {
    if (std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies()) <= most_components)
      return {name, "", std::make_shared<const Array>(file.read(first, extents))};
    throw Error(fmt::format("{} has shape {}, but the grid is {}", name, fmt::join(shape, "x"),
                            fmt::join(grid, "x")));
  }
  const CellBox window = Partition(grid, comm().size(), split.halo).window(comm().rank());
  for (int axis = 0; axis < std::ssize(grid); ++axis) {
    first[axis] = window.low[axis];
    extents[axis] = window.extent(axis);
  }
  return {
      .name = name, .array = std::make_shared<const Array>(file.read(first, extents)), .whole_shape = shape};
}

// The root makes the file, with its header, and renames it when all have written.
void write_blocks(const std::filesystem::path& path, const Domain& grid, std::span<const double> values,
                  std::string_view comment) {
  const std::string header = npy_header(grid.whole().array_shape(), std::endian::native, comment);
  const auto fill = [&](const std::filesystem::path& made) {
    const std::string temporary = comm().gather(made.string()).front();
    const RemovedIfKilled guard(temporary);
    try {
      comm().write(temporary, std::ssize(header),
                   subarray(grid.block(), grid.partition->whole(), grid.dimension), values.data(),
                   subarray(grid.block(), grid.window(), grid.dimension));
    } catch (const Error& error) {
      throw Error(fmt::format("cannot write {}: {}", path.string(), error.what()), Status::failed);
    }
  };
  comm().is_root() ? write_whole(path, header, fill) : fill({});
}

}  // namespace inward
