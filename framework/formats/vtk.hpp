// VTK files for ParaView, with one value for each node, in one to three dimensions.
#pragma once

#include <cstddef>
#include <inward/array.hpp>
#include <span>
#include <string>
#include <string_view>

namespace inward {

// A grid's `values` are in C order with axis 0 = x, and `first` is the position of node (0, 0, 0).
// Legacy binary .vtk:
std::string encode_vtk_grid(std::span<const std::size_t> shape, std::span<const double> first,
                            std::span<const double> spacing, std::span<const double> values,
                            std::string_view name);
// XML .vti:
std::string encode_vti(std::span<const std::size_t> shape, std::span<const double> first,
                       std::span<const double> spacing, std::span<const double> values,
                       std::string_view name);

// A cloud's `points` have shape {n, dimension}.
// Legacy binary .vtk:
std::string encode_vtk_cloud(const Array& points, std::span<const double> values, std::string_view name);
// XML .vtp:
std::string encode_vtp(const Array& points, std::span<const double> values, std::string_view name);

}  // namespace inward
