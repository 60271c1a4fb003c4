// NumPy's .npy format.
#pragma once

#include <cstddef>
#include <filesystem>
#include <inward/array.hpp>
#include <span>
#include <string>
#include <string_view>

namespace inward {

bool is_npy(std::string_view bytes);

// Any real or boolean dtype, byte order and memory order, in format versions 1 to 3.
Array read_npy(const std::filesystem::path& path);
Array parse_npy(std::string_view bytes, std::string_view name);

std::string encode_npy(std::span<const std::size_t> shape, std::span<const double> values);

}  // namespace inward
