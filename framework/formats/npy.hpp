// NumPy's .npy format.
#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <inward/array.hpp>
#include <span>
#include <string>
#include <string_view>

#include "formats/binary.hpp"

namespace inward {

bool is_npy(std::string_view bytes);

// Any real or boolean dtype, byte order and memory order, in format versions 1 to 3.
Array read_npy(const std::filesystem::path& path);
Array parse_npy(std::string_view bytes, std::string_view name);

struct NpyHeader {
  ElementType type;
  bool fortran_order = false;
  std::vector<std::size_t> shape;
  std::string comment;    // what follows a # after the dictionary
  std::size_t bytes = 0;  // before the values
};

// A file that is read in parts.
class NpyFile {
 public:
  // `advice` ends the message if it is no .npy file.
  NpyFile(const std::filesystem::path& path, std::string_view advice);

  const std::vector<std::size_t>& shape() const { return header_.shape; }
  const std::string& comment() const { return header_.comment; }
  // A box of the array, in C order.
  Array read(std::vector<std::size_t> first, std::vector<std::size_t> extents);

 private:
  std::string name_;
  std::ifstream file_;
  NpyHeader header_;
};

// For float64 values in C order.
std::string npy_header(std::span<const std::size_t> shape, std::endian order, std::string_view comment = {});
std::string encode_npy(std::span<const std::size_t> shape, std::span<const double> values);

}  // namespace inward
