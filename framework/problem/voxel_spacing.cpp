#include "problem/voxel_spacing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace inward {

namespace {

// ImageJ keeps a resolution to six decimals.
bool same_length(double a, double b) { return std::abs(a - b) <= 1e-4 * std::max(a, b); }

bool is_given(double spacing) { return spacing > 0; }

bool user_gave_lengths(const Settings& settings) { return settings.has("spacing") || settings.has("box"); }

std::string spacing_text(const Voxels& voxels) {
  std::vector<std::string> sizes;
  sizes.reserve(voxels.spacing.size());
  for (const double size : voxels.spacing) sizes.push_back(is_given(size) ? fmt::format("{:g}", size) : "?");
  return fmt::format("{}{}{}", fmt::join(sizes, ","), voxels.unit.empty() ? "" : " ", voxels.unit);
}

bool same_spacing(const Voxels& a, const Voxels& b) {
  const double ratio = unit_ratio(b.unit, a.unit);
  return std::ranges::equal(a.spacing, b.spacing, [&](double own, double other) {
    return !is_given(own) || !is_given(other) || same_length(own, ratio * other);
  });
}

// Whether every voxel is within a tenth of a voxel of its twin. The corners are the farthest apart.
bool same_place(const Voxels& a, const Voxels& b) {
  if (!a.orientation || !b.orientation || !a.orientation->world || !b.orientation->world) return true;
  const Affine &own = *a.orientation->world, &other = *b.orientation->world;
  const double ratio = unit_ratio(b.unit, a.unit);
  double voxel = HUGE_VAL, apart = 0;
  for (std::size_t axis = 0; axis < a.shape.size(); ++axis)
    voxel = std::min(voxel, std::hypot(own[0][axis], own[1][axis], own[2][axis]));
  for (unsigned corner = 0; corner < 1U << a.shape.size(); ++corner) {
    for (std::size_t row = 0; row < 3; ++row) {
      double gap = own[row][3] - ratio * other[row][3];
      for (std::size_t axis = 0; axis < a.shape.size(); ++axis) {
        if ((corner >> axis & 1) != 0)
          gap += (own[row][axis] - ratio * other[row][axis]) * static_cast<double>(a.shape[axis] - 1);
      }
      apart = std::max(apart, std::abs(gap));
    }
  }
  return apart <= 0.1 * voxel;
}

void compare(const Voxels& a, const Voxels& b, const Settings& settings) {
  const bool overridden = user_gave_lengths(settings);
  if (!overridden && !same_spacing(a, b)) {
    throw Error(fmt::format("{} has a spacing of {}, but {} has {}; give the right one with --spacing",
                            a.file, spacing_text(a), b.file, spacing_text(b)));
  }
  if (!same_place(a, b)) {
    const std::string fault = fmt::format("{} and {} differ in orientation or position", a.file, b.file);
    if (!overridden)
      throw Error(fault +
                  "; resample one onto the other, or give --spacing to match voxels by their indices");
    settings.journal().warn(fault + ", and their voxels are matched by their indices");
  }
  if ((a.from_tiff && b.orientation) || (a.orientation && b.from_tiff)) {
    settings.journal().warn(
        fmt::format("{} and {} are matched by their indices: the columns of a TIFF file run along the last "
                    "axis of a NIfTI "
                    "file",
                    a.file, b.file));
  }
}

// An axis that no file measures gets the spacing of the last that one does.
void complete_spacing(Voxels& all, const Settings& settings) {
  const auto known = std::find_if(all.spacing.rbegin(), all.spacing.rend(), is_given);
  if (known == all.spacing.rend()) return all.spacing.clear();
  if (!std::ranges::all_of(all.spacing, is_given)) {
    all.doubts.push_back(fmt::format(
        "{} has a spacing of {}, and {:g} is taken where it gives none; give the whole with --spacing",
        all.file, spacing_text(all), *known));
    std::ranges::replace(all.spacing, 0.0, double{*known});
  }
  if (user_gave_lengths(settings)) return;
  all.gave_spacing = true;
  for (const std::string& doubt : all.doubts) settings.journal().warn(doubt);
}

}  // namespace

std::shared_ptr<const Voxels> common_voxels(std::span<const FieldSource> sources,
                                            std::span<const std::uint64_t> shape, const Settings& settings) {
  std::vector<const Voxels*> files;
  for (const FieldSource& source : sources) {
    if (!source.voxels || !std::ranges::equal(source.voxels->shape, shape)) continue;
    for (const Voxels* earlier : files) compare(*earlier, *source.voxels, settings);
    files.push_back(source.voxels.get());
  }
  if (files.empty()) return nullptr;
  // The first file that knows the most gives the unit and the orientation.
  std::ranges::stable_sort(files, std::greater(), [](const Voxels* file) {
    return std::tuple(file->orientation && file->orientation->world, file->orientation.has_value(),
                      std::ranges::count_if(file->spacing, is_given));
  });
  auto all = std::make_shared<Voxels>(*files.front());
  for (const Voxels* file : std::span(files).subspan(1)) {
    if (all->unit.empty() && std::ranges::any_of(file->spacing, is_given)) all->unit = file->unit;
    all->doubts.insert(all->doubts.end(), file->doubts.begin(), file->doubts.end());
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      if (!is_given(all->spacing[axis]))
        all->spacing[axis] = file->spacing[axis] * unit_ratio(file->unit, all->unit);
    }
  }
  complete_spacing(*all, settings);
  return all;
}

void check_voxels(const FieldSource& source, const Domain& domain, const Settings& settings) {
  if (!source.voxels || !std::ranges::equal(source.voxels->shape, domain.shape)) return;
  Voxels grid = domain.voxels ? *domain.voxels : Voxels();
  if (grid.spacing.empty()) grid.file = "the grid";
  grid.spacing = domain.spacing;
  compare(grid, *source.voxels, settings);
}

std::string unit_of(const Domain& domain) {
  return domain.voxels && std::ranges::equal(domain.voxels->spacing, domain.spacing, same_length)
             ? domain.voxels->unit
             : "";
}

}  // namespace inward
