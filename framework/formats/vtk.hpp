// VTK files for ParaView, with arrays of a value for each node, in one to three dimensions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <inward/array.hpp>
#include <span>
#include <string>
#include <string_view>

namespace inward {

// A value for each node. The first of a file's arrays is the one that ParaView shows.
struct NamedValues {
  std::string_view name;
  std::span<const double> values;
};

// A grid's values are in C order with axis 0 = x, and `first` is the position of node (0, 0, 0).
// Legacy binary .vtk:
std::string encode_vtk_grid(std::span<const std::size_t> shape, std::span<const double> first,
                            std::span<const double> spacing, std::span<const NamedValues> arrays);
// XML .vti:
std::string encode_vti(std::span<const std::size_t> shape, std::span<const double> first,
                       std::span<const double> spacing, std::span<const NamedValues> arrays);

// A cloud's `points` have shape {n, dimension}.
// Legacy binary .vtk:
std::string encode_vtk_cloud(const Array& points, std::span<const NamedValues> arrays);
// XML .vtp:
std::string encode_vtp(const Array& points, std::span<const NamedValues> arrays);

// Polylines or polygons, by the numbers of their points.
struct Cells {
  bool are_polygons = false;
  std::vector<std::int64_t> points = {};
  std::vector<std::int64_t> ends = {};  // of each cell in `points`
};

std::string encode_vtp_cells(const Array& points, const Cells& cells, std::span<const NamedValues> arrays);

// A series in time, which names a file in its own folder for each.
std::string encode_pvd(std::span<const double> times, std::span<const std::string> files);

}  // namespace inward
