// An array from a file of any format that we read.
#pragma once

#include <filesystem>
#include <inward/array.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/table.hpp"

namespace inward {

struct Voxels;

enum class FileKind { table, npy, idx, png, tiff, nifti };

// By the first bytes of the content, so that a pipe is read as a file is.
FileKind content_kind(std::string_view bytes, std::string_view name);

// Removes the index and, with a warning, each column of words, such as names or remarks, beside the numbers.
void leave_out_labels(Table& table, std::string_view name);

// A table has shape {rows, columns} even with one column, without its labels. Its warnings are appended to
// `warnings`. A TIFF or NIfTI file sets `voxels`.
Array read_array(const std::filesystem::path& path, const TableOptions& options = {},
                 std::vector<std::string>* warnings = nullptr,
                 std::shared_ptr<const Voxels>* voxels = nullptr);
Array parse_array(std::string_view bytes, std::string_view name, const TableOptions& options = {},
                  std::vector<std::string>* warnings = nullptr,
                  std::shared_ptr<const Voxels>* voxels = nullptr);

}  // namespace inward
