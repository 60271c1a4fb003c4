// A grid's spacing and orientation, from the TIFF and NIfTI files among its fields.
#pragma once

#include "formats/volume.hpp"
#include "problem/field.hpp"

namespace inward {

// What the files that have this shape say together, or null if there are none. Files that disagree are
// refused, unless "spacing" or "box" is given. The spacing is that of every axis, or is empty if no file
// gives any.
std::shared_ptr<const Voxels> common_voxels(std::span<const FieldSource> sources,
                                            std::span<const std::uint64_t> shape, const Settings& settings);

// The same test, for a field that is read once the grid is made.
void check_voxels(const FieldSource& source, const Domain& domain, const Settings& settings);

// The unit of the domain's lengths. It is empty unless they are those of a file that names one.
std::string unit_of(const Domain& domain);

}  // namespace inward
