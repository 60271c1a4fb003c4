// Files that the tests make for themselves.
#pragma once

#include <doctest/doctest.h>
#include <zlib.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <inward/error.hpp>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

using Numbers = std::vector<double>;
using Shape = std::vector<std::size_t>;

class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "inward-test-XXXXXX";
    REQUIRE(mkdtemp(pattern.data()));
    path_ = pattern;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() { std::filesystem::remove_all(path_); }

  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  std::filesystem::path file(std::string_view name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

  auto entries() const { return std::distance(std::filesystem::directory_iterator(path_), {}); }

 private:
  std::filesystem::path path_;
};

inline std::string gzipped(std::string_view bytes) {
  const ScratchFolder folder;
  gzFile file = gzopen((folder / "gz").c_str(), "wb");
  gzwrite(file, bytes.data(), bytes.size());
  gzclose(file);
  std::ifstream in(folder / "gz", std::ios::binary);
  return {std::istreambuf_iterator<char>(in), {}};
}

template <class Call>
std::string message_of(const Call& call) {
  try {
    call();
  } catch (const inward::Error& error) {
    return error.what();
  }
  return "no error";
}

#define CHECK_REFUSED(call, words)                                    \
  do {                                                                \
    const std::string message = message_of([&] { (void)(call); });    \
    CHECK_MESSAGE(message.find(words) != std::string::npos, message); \
  } while (false)
