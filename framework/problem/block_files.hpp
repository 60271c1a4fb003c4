// A field of a split grid as one .npy file, of which each process reads or writes its own part.
#pragma once

#include "problem/field.hpp"

namespace inward {

// Before the grid is known, the file's own shape is taken for it. After that, further axes are components.
FieldSource read_window(const std::filesystem::path& path, const std::string& name,
                        const Settings::Split& split);

// `values` are the window. The file is written whole or not at all, and `comment` goes in its header.
void write_blocks(const std::filesystem::path& path, const Domain& grid, std::span<const double> values,
                  std::string_view comment = {});

}  // namespace inward
