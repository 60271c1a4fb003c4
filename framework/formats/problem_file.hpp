// Problem files: `key = value` lines with # comments.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

struct Setting {
  std::string key;    // in lower case, without a leading "--"
  std::string value;  // without quotes; may be empty
  std::size_t line = 0;
};

// In the file's order. A key may be repeated.
std::vector<Setting> read_problem_file(const std::filesystem::path& path,
                                       std::vector<std::string>* warnings = nullptr);

// `text` is what decode_text gives, and `name` is for messages.
std::vector<Setting> parse_problem_file(std::string_view text, std::string_view name);

}  // namespace inward
