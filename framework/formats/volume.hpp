// An image or a volume from a TIFF or NIfTI file, and what the file says of its voxels.
#pragma once

#include <array>
#include <inward/array.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

// From a voxel's indices (i, j, k, 1) to its position.
using Affine = std::array<std::array<double, 4>, 3>;

// The fields of a NIfTI header that place it in the world, as they were stored.
struct Orientation {
  int version = 1, rank = 0;
  int qform_code = 0, sform_code = 0, units = 0;
  std::array<double, 4> pixdim{};
  std::array<double, 3> quaternion{}, offset{};
  Affine sform{};
  std::optional<Affine> world;  // the sform, or else the qform
};

struct Voxels {
  std::string file;
  std::vector<std::size_t> shape;
  std::vector<double> spacing;  // for each axis; 0 where the file gives none
  std::string unit = {};
  std::vector<std::string> doubts = {};  // warnings for a run that uses this spacing
  bool from_tiff = false;
  bool gave_spacing = false;  // to the grid
  std::optional<Orientation> orientation = {};
};

struct Volume {
  Array array;
  Voxels voxels;
  std::vector<std::string> warnings = {};
};

// One spelling for each unit of length, such as "um" for "micron". It is empty for "pixel".
std::string unit_name(std::string_view spelling);

// How many of the second unit make one of the first. It is 1 unless both are known.
double unit_ratio(std::string_view from, std::string_view to);

// The shortest decimal that a file could have rounded to this in single precision: 0.7 for 0.699999988.
double intended_decimal(double stored);

}  // namespace inward
