// From a file to bytes, from bytes to UTF-8, and from UTF-8 to numbers. Nothing here reads the locale.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace inward {

// The whole of a file or pipe, decompressed if it is gzipped.
std::string read_bytes(const std::filesystem::path& path);

// The bytes as they are, unless they begin with gzip's signature. `name` is for messages.
std::string gunzip_if_compressed(std::string bytes, std::string_view name);

std::string gzip(std::string_view bytes);

// UTF-8 with \n line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
// The last is a guess, which is noted in `warnings`.
std::string decode_text(std::string_view bytes, std::string_view name,
                        std::vector<std::string>* warnings = nullptr);

// A decimal number in C's syntax ("inf" and "nan" too) that fills the whole text, blanks aside.
std::optional<double> parse_number(std::string_view text);

// Without the blanks at either end, no-break spaces included.
std::string_view trim(std::string_view text);

// With A to Z in lower case.
std::string lower_case(std::string_view text);

// With %XX for % and for each byte beyond ASCII; and back.
std::string percent_encoded(std::string_view bytes);
std::string percent_decoded(std::string_view text);

// A piece of a file for a message: in quotes, short, and free of control characters.
std::string excerpt(std::string_view text);

}  // namespace inward
