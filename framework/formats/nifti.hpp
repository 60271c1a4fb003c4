// Single-file NIfTI-1 and NIfTI-2. Arrays have shape {i, j, k}, as in nibabel.
#pragma once

#include <span>

#include "formats/volume.hpp"

namespace inward {

bool is_nifti(std::string_view bytes);

// Throws if this build has no nifticlib.
void require_nifti(std::string_view name);

// The values are scaled by scl_slope and scl_inter. Last axes of length 1 are dropped, down to two axes.
Volume parse_nifti(std::string_view bytes, std::string_view name);

// For a grid along the world's axes. `first` is the position of node 0.
Orientation upright(std::span<const double> first, std::span<const double> spacing, std::string_view unit);

std::string encode_nifti(std::span<const std::size_t> shape, const Orientation& orientation,
                         std::span<const double> values);

}  // namespace inward
