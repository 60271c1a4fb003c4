#include "formats/array_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/cell_value.hpp"
#include "formats/idx.hpp"
#include "formats/nifti.hpp"
#include "formats/npy.hpp"
#include "formats/png.hpp"
#include "formats/text.hpp"
#include "formats/tiff.hpp"

namespace inward {
namespace {

FileKind kind_by_name(std::string_view name) {
  std::string lower = lower_case(name);
  if (lower.ends_with(".gz")) lower.resize(lower.size() - 3);
  if (lower.ends_with(".npy")) return FileKind::npy;
  if (lower.ends_with(".png")) return FileKind::png;
  if (lower.ends_with(".idx") || lower.ends_with("-ubyte")) return FileKind::idx;
  if (lower.ends_with(".tif") || lower.ends_with(".tiff")) return FileKind::tiff;
  if (lower.ends_with(".nii")) return FileKind::nifti;
  return FileKind::table;
}

}  // namespace

// Without a signature the name decides, so that a damaged file gets the message of its own format.
FileKind content_kind(std::string_view bytes, std::string_view name) {
  if (is_npy(bytes)) return FileKind::npy;
  if (is_png(bytes)) return FileKind::png;
  if (is_tiff(bytes)) return FileKind::tiff;
  if (is_nifti(bytes)) return FileKind::nifti;
  if (is_idx(bytes)) return FileKind::idx;
  return kind_by_name(name);
}

void leave_out_labels(Table& table, std::string_view name) {
  std::erase_if(table.columns, [](const Column& column) { return column.is_index; });
  if (std::none_of(table.columns.begin(), table.columns.end(), [](const Column& c) { return c.numeric; }))
    return;
  std::erase_if(table.columns, [&](const Column& column) {
    // With any number in it, the column may be damaged data.
    const auto is_number = [](const std::string& cell) { return !is_missing(cell) && may_be_number(cell); };
    if (column.numeric || !column.problem.empty() ||
        std::any_of(column.text.begin(), column.text.end(), is_number))
      return false;
    table.warnings.push_back(
        fmt::format("{}: column {} holds text, and is left out", name, excerpt(column.name)));
    return true;
  });
}

Array read_array(const std::filesystem::path& path, const TableOptions& options,
                 std::vector<std::string>* warnings, std::shared_ptr<const Voxels>* voxels) {
  return parse_array(read_bytes(path), path.string(), options, warnings, voxels);
}

Array parse_array(std::string_view bytes, std::string_view name, const TableOptions& options,
                  std::vector<std::string>* warnings, std::shared_ptr<const Voxels>* voxels) {
  const auto values_of = [&](Volume volume) {
    if (warnings) warnings->insert(warnings->end(), volume.warnings.begin(), volume.warnings.end());
    if (voxels) *voxels = std::make_shared<const Voxels>(std::move(volume.voxels));
    return std::move(volume.array);
  };
  switch (content_kind(bytes, name)) {
    case FileKind::npy:
      return parse_npy(bytes, name);
    case FileKind::idx:
      return parse_idx(bytes, name);
    case FileKind::png:
      return parse_png(bytes, name);
    case FileKind::tiff:
      return values_of(parse_tiff(bytes, name));
    case FileKind::nifti:
      return values_of(parse_nifti(bytes, name));
    case FileKind::table:
      break;
  }
  Table table = parse_table(decode_text(bytes, name), name, options);
  leave_out_labels(table, name);
  if (warnings) warnings->insert(warnings->end(), table.warnings.begin(), table.warnings.end());
  return table_to_array(table, name);
}

}  // namespace inward
