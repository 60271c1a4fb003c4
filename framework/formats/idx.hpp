// The IDX format, in which MNIST is distributed.
#pragma once

#include <filesystem>
#include <inward/array.hpp>
#include <string_view>

namespace inward {

bool is_idx(std::string_view bytes);

// Values are as stored: bytes stay in 0 to 255.
Array read_idx(const std::filesystem::path& path);
Array parse_idx(std::string_view bytes, std::string_view name);

}  // namespace inward
