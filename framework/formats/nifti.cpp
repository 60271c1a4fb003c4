// nifticlib's calls for whole files print their errors and cannot read a pipe. So the header is checked here,
// and the library gives its layout, byte order, types and quaternions.
#include "formats/nifti.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#ifdef INWARD_NIFTI
#include <nifti2_io.h>
#endif

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <inward/error.hpp>
#include <memory>

#include "formats/binary.hpp"
#include "runtime/memory.hpp"

namespace inward {
namespace {

// A header begins with its own size, in either byte order.
std::optional<std::endian> order_of(std::string_view bytes, std::int32_t header_size) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    if (bytes.size() >= 4 && load<std::int32_t>(&bytes.front(), order) == header_size) return order;
  }
  return std::nullopt;
}

constexpr int size_of_version_1 = 348, size_of_version_2 = 540;

// In the order of their codes in xyzt_units.
constexpr std::array<std::string_view, 4> unit_names{"", "m", "mm", "um"};

}  // namespace

bool is_nifti(std::string_view bytes) {
  return order_of(bytes, size_of_version_1) || order_of(bytes, size_of_version_2);
}

Orientation upright(std::span<const double> first, std::span<const double> spacing, std::string_view unit) {
  constexpr int aligned = 2;  // NIFTI_XFORM_ALIGNED_ANAT
  Orientation upright{.qform_code = aligned, .sform_code = aligned, .pixdim = {1, 1, 1, 1}};
  upright.units =
      static_cast<int>((std::ranges::find(unit_names, unit) - unit_names.begin()) % unit_names.size());
  std::ranges::copy(spacing, &upright.pixdim[1]);
  std::ranges::copy(first, upright.offset.begin());
  for (int axis = 0; axis < 3; ++axis) {
    upright.sform[axis][axis] = upright.pixdim[axis + 1];
    upright.sform[axis][3] = upright.offset[axis];
  }
  return upright;
}

#ifdef INWARD_NIFTI

namespace {

// Four bytes after the header say whether extensions follow.
constexpr std::size_t extension_flag = 4;

[[noreturn]] void refuse(std::string_view name, std::string_view cause) {
  throw Error(fmt::format("{}: {}", name, cause));
}

ElementType element_type(int datatype, std::endian order, std::string_view name) {
  int size = 0, swapped = 0;
  nifti_datatype_sizes(datatype, &size, &swapped);
  if (size == 0) refuse(name, fmt::format("the NIfTI header is damaged: there is no datatype {}", datatype));
  const std::string_view type = nifti_datatype_string(datatype);
  if (size != std::max(swapped, 1) || size > 8)
    refuse(name,
           fmt::format("its values are {}; save one real number for each voxel, of up to 64 bits", type));
  return {type.starts_with("FLOAT")  ? 'f'
          : type.starts_with("UINT") ? 'u'
                                     : 'i',
          static_cast<std::size_t>(size), order};
}

template <class Header>
std::vector<std::size_t> shape_of(const Header& header, std::string_view name) {
  const auto rank = header.dim[0];
  if (rank < 1 || rank > 7 || *std::min_element(header.dim + 1, header.dim + 1 + rank) < 1)
    refuse(name, fmt::format("the NIfTI header is damaged: its dim is {}", fmt::join(header.dim, " ")));
  std::vector<std::size_t> shape(header.dim + 1, header.dim + 1 + rank);
  while (shape.size() > 2 && shape.back() == 1) shape.pop_back();
  if (shape.size() > 3) {
    refuse(name, fmt::format("its shape is {}; save one volume of three axes, or a field of vectors as .npy",
                             fmt::join(shape, "x")));
  }
  return shape;
}

template <class Header>
Orientation orientation_of(const Header& header, int version) {
  Orientation found{version, static_cast<int>(header.dim[0]), header.qform_code, header.sform_code,
                    header.xyzt_units};
  std::copy_n(header.pixdim, 4, found.pixdim.begin());
  found.quaternion = {header.quatern_b, header.quatern_c, header.quatern_d};
  found.offset = {header.qoffset_x, header.qoffset_y, header.qoffset_z};
  std::copy_n(header.srow_x, 4, found.sform[0].begin());
  std::copy_n(header.srow_y, 4, found.sform[1].begin());
  std::copy_n(header.srow_z, 4, found.sform[2].begin());
  if (found.sform_code > 0) {
    found.world = found.sform;
  } else if (found.qform_code > 0) {
    const nifti_dmat44 qform = nifti_quatern_to_dmat44(
        found.quaternion[0], found.quaternion[1], found.quaternion[2], found.offset[0], found.offset[1],
        found.offset[2], found.pixdim[1], found.pixdim[2], found.pixdim[3], found.pixdim[0]);
    found.world.emplace();
    for (int row = 0; row < 3; ++row) std::copy_n(qform.m[row], 4, (*found.world)[row].begin());
  }
  return found;
}

// The sform may stretch or shear the voxels, and a grid follows pixdim alone.
std::vector<std::string> doubts_of_sform(const Affine& sform, std::span<const double> spacing,
                                         std::string_view name) {
  constexpr double tolerance = 1e-3;
  const auto dot = [&](std::size_t a, std::size_t b) {
    return sform[0][a] * sform[0][b] + sform[1][a] * sform[1][b] + sform[2][a] * sform[2][b];
  };
  std::vector<double> steps;
  bool stretched = false, sheared = false;
  for (std::size_t a = 0; a < spacing.size(); ++a) {
    steps.push_back(std::sqrt(dot(a, a)));
    stretched = stretched || std::abs(steps[a] - spacing[a]) > tolerance * spacing[a];
    for (std::size_t b = 0; b < a; ++b)
      sheared = sheared || std::abs(dot(a, b)) > tolerance * steps[a] * steps[b];
  }
  std::vector<std::string> doubts;
  if (stretched) {
    doubts.push_back(
        fmt::format("{}: the spacing is its pixdim, {:g}, but its sform has {:g}; choose with --spacing",
                    name, fmt::join(spacing, ","), fmt::join(steps, ",")));
  }
  if (sheared) {
    doubts.push_back(fmt::format(
        "{}: its axes are not at right angles, and are taken to be; resample it for true lengths", name));
  }
  return doubts;
}

Voxels voxels_of(const Orientation& orientation, const std::vector<std::size_t>& shape,
                 std::string_view name) {
  Voxels voxels{.file = std::string(name), .shape = shape, .orientation = orientation};
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const double size = std::abs(orientation.pixdim[axis + 1]);
    voxels.spacing.push_back(!std::isnormal(size)       ? 0
                             : orientation.version == 1 ? intended_decimal(size)
                                                        : size);
  }
  if (const std::size_t code = XYZT_TO_SPACE(orientation.units); code < unit_names.size())
    voxels.unit = unit_names[code];
  if (orientation.sform_code > 0) voxels.doubts = doubts_of_sform(orientation.sform, voxels.spacing, name);
  return voxels;
}

void scale(std::vector<double>& values, double slope, double intercept, std::string_view name) {
  if (slope == 0 || !std::isfinite(slope) || (slope == 1 && intercept == 0)) return;
  if (!std::isfinite(intercept)) refuse(name, "the NIfTI header is damaged: its scl_inter is no number");
  // The two are in single precision, and their rounding must not put a mask's background inside.
  const double rounding = 0x1p-22 * std::abs(intercept);
  for (double& value : values) {
    value = slope * value + intercept;
    if (std::abs(value) <= rounding) value = 0;
  }
}

template <class Header>
Volume parse(std::string_view bytes, int version, std::endian order, std::string_view name) {
  Header header;
  if (bytes.size() < sizeof header) refuse(name, "the NIfTI header is cut short");
  bytes.copy(reinterpret_cast<char*>(&header), sizeof header);
  if (order != std::endian::native) swap_nifti_header(&header, version);
  if (NIFTI_VERSION(header) != version || !NIFTI_ONEFILE(header))
    refuse(name, "this is the header of a .hdr and .img pair, or is damaged; save the image as .nii");

  const std::vector<std::size_t> shape = shape_of(header, name);
  const ElementType type = element_type(header.datatype, order, name);
  const double start = std::max<double>(header.vox_offset, sizeof header + extension_flag);
  double size = static_cast<double>(type.size);
  for (const std::size_t extent : shape) size *= static_cast<double>(extent);
  if (!(start + size <= static_cast<double>(bytes.size()))) {
    refuse(name,
           fmt::format("the header gives shape {}, which takes {} bytes, but the file has {}; it is cut "
                       "short or damaged",
                       fmt::join(shape, "x"), start + size, bytes.size()));
  }
  require_memory(16 * size / static_cast<double>(type.size) + size, fmt::format("{}: the array", name));
  std::vector<double> values = load_elements(
      bytes.substr(static_cast<std::size_t>(start), static_cast<std::size_t>(size)), type, shape, name);
  scale(values, header.scl_slope, header.scl_inter, name);
  return {{shape, reverse_axes(std::vector(shape.rbegin(), shape.rend()), values)},
          voxels_of(orientation_of(header, version), shape, name)};
}

// Takes over a header that nifticlib has made.
template <class Header>
std::string encode_header(Header* made, const Orientation& orientation) {
  const std::unique_ptr<Header, void (*)(void*)> header(made, std::free);
  if (!header) throw std::bad_alloc();
  std::fill(header->dim + 1 + header->dim[0], std::end(header->dim), 1);
  std::ranges::fill(header->pixdim, 1);
  std::ranges::copy(orientation.pixdim, header->pixdim);
  header->vox_offset = sizeof(Header) + extension_flag;
  header->scl_slope = 1;
  header->xyzt_units = orientation.units;
  header->qform_code = orientation.qform_code;
  header->sform_code = orientation.sform_code;
  header->quatern_b = orientation.quaternion[0];
  header->quatern_c = orientation.quaternion[1];
  header->quatern_d = orientation.quaternion[2];
  header->qoffset_x = orientation.offset[0];
  header->qoffset_y = orientation.offset[1];
  header->qoffset_z = orientation.offset[2];
  std::ranges::copy(orientation.sform[0], header->srow_x);
  std::ranges::copy(orientation.sform[1], header->srow_y);
  std::ranges::copy(orientation.sform[2], header->srow_z);
  return std::string(reinterpret_cast<const char*>(made), sizeof(Header)).append(extension_flag, 0);
}

}  // namespace

void require_nifti(std::string_view /*name*/) {}

Volume parse_nifti(std::string_view bytes, std::string_view name) {
  if (const auto order = order_of(bytes, size_of_version_1))
    return parse<nifti_1_header>(bytes, 1, *order, name);
  if (const auto order = order_of(bytes, size_of_version_2))
    return parse<nifti_2_header>(bytes, 2, *order, name);
  refuse(name, "this is no NIfTI file, which begins with the size of its header");
}

std::string encode_nifti(std::span<const std::size_t> shape, const Orientation& orientation,
                         std::span<const double> values) {
  std::array<std::int64_t, 8> dim{
      std::max<std::int64_t>(orientation.rank, std::ssize(shape)), 1, 1, 1, 1, 1, 1, 1};
  std::ranges::copy(shape, &dim[1]);
  std::string bytes = orientation.version == 1 && std::ranges::max(shape) <= INT16_MAX
                          ? encode_header(nifti_make_new_n1_header(dim.data(), DT_FLOAT64), orientation)
                          : encode_header(nifti_make_new_n2_header(dim.data(), DT_FLOAT64), orientation);
  const std::vector<double> in_file_order = reverse_axes(shape, values);
  return std::move(bytes.append(reinterpret_cast<const char*>(in_file_order.data()), values.size_bytes()));
}

#else

namespace {

Error lacking(std::string_view name) {
  return Error(
      fmt::format("{}: this inward was built without nifticlib, so it cannot use NIfTI files; install "
                  "nifticlib 3 (libnifti2-dev on Debian and Ubuntu) and build it again, or use .npy or .tif",
                  name));
}

}  // namespace

void require_nifti(std::string_view name) { throw lacking(name); }

Volume parse_nifti(std::string_view /*bytes*/, std::string_view name) { throw lacking(name); }

std::string encode_nifti(std::span<const std::size_t> /*shape*/, const Orientation& /*orientation*/,
                         std::span<const double> /*values*/) {
  throw lacking("the result");
}

#endif

}  // namespace inward
