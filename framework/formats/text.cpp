#include "formats/text.hpp"

#define ZLIB_CONST
#include <fast_float/fast_float.h>
#include <fmt/format.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <inward/error.hpp>
#include <memory>
#include <system_error>

#include "runtime/memory.hpp"
#include "runtime/shared_state.hpp"

namespace inward {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_size = 1 << 16;

// A string that grows holds its old buffer and one of twice the size at once.
void append_within_memory(std::string& bytes, std::string_view block, std::string_view name) {
  if (bytes.size() + block.size() > bytes.capacity())
    require_memory(3.0 * static_cast<double>(bytes.size()), fmt::format("{}: its content", name));
  bytes += block;
}

constexpr int gzip_window = MAX_WBITS + 16;

// Gives zlib the start of `bytes` to read and `block` to fill, and returns how much it was given to read.
std::size_t offer(z_stream& stream, std::string_view bytes, std::string& block) {
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = std::min(bytes.size(), block_size);
  stream.next_out = reinterpret_cast<Bytef*>(block.data());
  stream.avail_out = block.size();
  return stream.avail_in;
}

struct Conversion {
  std::string text;  // as far as the bytes were valid
  bool complete = false;
};

Conversion to_utf8(std::string_view bytes, const char* encoding) {
  const auto lock = lock_shared_state();  // a fork would leave iconv's own lock held
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1)
    throw Error(fmt::format("this system cannot convert from {}; save the file as UTF-8", encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  Conversion result;
  std::string block(block_size, '\0');
  char* in = const_cast<char*>(bytes.data());
  for (std::size_t in_left = bytes.size(); in_left > 0;) {
    char* out = block.data();
    std::size_t out_left = block.size();
    const bool invalid = iconv(opened, &in, &in_left, &out, &out_left) == SIZE_MAX && errno != E2BIG;
    result.text.append(block.data(), out);
    if (invalid) return result;
  }
  result.complete = true;
  return result;
}

// Null for an encoding of single bytes. Without a mark, the zero bytes of ASCII characters give the encoding
// away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t count = std::min<std::size_t>(bytes.size(), 4096);
  std::array<bool, 4> zero{};
  for (std::size_t phase = 0; phase < 4; ++phase) {
    std::size_t zeros = 0, all = 0;
    for (std::size_t i = phase; i < count; i += 4, ++all) zeros += bytes[i] == 0;
    zero[phase] = 2 * zeros > all;
  }
  if (zero[2] && zero[3] && !zero[0]) return "UTF-32LE";
  if (zero[0] && zero[1] && !zero[3]) return "UTF-32BE";
  if (zero[1] && !zero[0]) return "UTF-16LE";
  if (zero[0] && !zero[1]) return "UTF-16BE";
  return nullptr;
}

void refuse_other_formats(std::string_view bytes, std::string_view name) {
  constexpr std::array<std::array<std::string_view, 2>, 7> formats{{
      {"PK\3\4", "a zip archive, such as .xlsx or .npz; save it as CSV or .npy"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"},
      {"\xFF\xD8\xFF", "a JPEG image; save it as PNG"},
      {"\x89PNG", "a PNG image"},
      {"\x93NUMPY", "a NumPy array"},
      {"\x89HDF", "an HDF5 file; save it as CSV or .npy"},
      {"MATLAB 5.0 MAT-file", "a MATLAB file; save it as CSV or .npy"},
  }};
  for (const auto& [signature, format] : formats)
    if (bytes.starts_with(signature)) throw Error(fmt::format("{}: this is not text but {}", name, format));
}

// Two carriage returns before a line feed come from Python's csv module on Windows, and end one line.
void unify_line_ends(std::string& text) {
  std::size_t out = text.find('\r');
  if (out == std::string::npos) return;
  for (std::size_t in = out; in < text.size(); ++in) {
    if (text[in] != '\r') {
      text[out++] = text[in];
    } else if (const std::string_view rest = std::string_view(text).substr(in + 1);
               !rest.starts_with('\n') && !rest.starts_with("\r\n")) {
      text[out++] = '\n';
    }
  }
  text.resize(out);
}

bool is_ascii(std::string_view bytes) {
  unsigned char bits = 0;
  for (const char c : bytes) bits |= static_cast<unsigned char>(c);
  return bits < 0x80;
}

// Kept out of line, so that the test in trim() costs a cell almost nothing.
[[gnu::noinline]] std::string_view without_blanks(std::string_view text) {
  static constexpr std::array blanks{" "sv,      "\t"sv,     "\n"sv,     "\r"sv,     "\f"sv,    "\u00A0"sv,
                                     "\u2009"sv, "\u200B"sv, "\u202F"sv, "\u3000"sv, "\uFEFF"sv};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

}  // namespace

std::string read_bytes(const std::filesystem::path& path) {
  const std::string name = path.string();
  std::error_code error;
  if (std::filesystem::is_directory(path, error))
    throw Error(fmt::format("{}: this is a folder; name a file in it", name));
  const auto cannot_read = [&] {
    return Error(fmt::format("cannot read {}: {}", name, std::generic_category().message(errno)));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw cannot_read();
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, error); !error) {
    require_memory(static_cast<double>(size), name + ": its content");
    bytes.reserve(size);
    prefer_large_pages(bytes.data(), size);
  }
  std::string block(block_size, '\0');
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get()))
    append_within_memory(bytes, {block.data(), count}, name);
  if (std::ferror(file.get())) throw cannot_read();
  return gunzip_if_compressed(std::move(bytes), name);
}

std::string gunzip_if_compressed(std::string bytes, std::string_view name) {
  if (!bytes.starts_with("\x1F\x8B")) return bytes;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end(&stream, inflateEnd);
  std::string result, block(block_size, '\0');
  for (std::string_view rest = bytes;;) {
    const std::size_t offered = offer(stream, rest, block);
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw Error(fmt::format("{}: the gzip data is {}; copy or download the file again", name,
                              status == Z_BUF_ERROR ? "cut short" : "damaged"));
    rest.remove_prefix(offered - stream.avail_in);
    append_within_memory(result, {block.data(), block.size() - stream.avail_out}, name);
    if (status != Z_STREAM_END) continue;
    if (rest.find_first_not_of('\0') == std::string_view::npos) return result;
    inflateReset(&stream);  // gzip files may be joined end to end
  }
}

std::string gzip(std::string_view bytes) {
  z_stream stream{};
  constexpr int memory_level = 8;  // zlib's default
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, gzip_window, memory_level, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end(&stream, deflateEnd);
  std::string result, block(block_size, '\0');
  for (int status = Z_OK; status != Z_STREAM_END;) {
    const std::size_t offered = offer(stream, bytes, block);
    status = deflate(&stream, offered == bytes.size() ? Z_FINISH : Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    result.append(block.data(), block.size() - stream.avail_out);
  }
  return result;
}

std::string decode_text(std::string_view bytes, std::string_view name, std::vector<std::string>* warnings) {
  refuse_other_formats(bytes, name);
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  const char* encoding = wide_encoding(bytes);
  Conversion result;
  if (encoding) {
    result = to_utf8(bytes, encoding);
  } else {
    while (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
    result = is_ascii(bytes) ? Conversion{std::string(bytes), true} : to_utf8(bytes, "UTF-8");
    if (!result.complete && warnings) {
      unify_line_ends(result.text);
      warnings->push_back(
          fmt::format("{}, line {}: this is not UTF-8, so the file is read as Windows-1252; if names look "
                      "wrong, save it as UTF-8",
                      name, 1 + std::count(result.text.begin(), result.text.end(), '\n')));
    }
    if (!result.complete) result = to_utf8(bytes, "WINDOWS-1252");
    if (!result.complete) result = to_utf8(bytes, "ISO-8859-1");  // Windows-1252 leaves five bytes undefined
  }
  std::string text = std::move(result.text);
  if (text.starts_with(mark)) text.erase(0, mark.size());
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(text);
  const std::size_t zero = text.find('\0');
  if (result.complete && zero == std::string::npos) return text;
  const std::string_view before = std::string_view(text).substr(0, zero);
  throw Error(fmt::format("{}, line {}: {}; save the file as UTF-8 text", name,
                          1 + std::count(before.begin(), before.end(), '\n'),
                          zero != std::string::npos ? "there is a zero byte, so this is binary or damaged"
                                                    : fmt::format("this is not valid {}", encoding)));
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.empty()) return {};
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || error == std::errc::invalid_argument) return {};
  const bool overflow = std::isinf(value) && text.find_first_of("iI") == std::string_view::npos;
  if (overflow) return {};
  return value;
}

std::string_view trim(std::string_view text) {
  const auto plain = [](char c) { return static_cast<unsigned char>(c) - 0x21U < 0x5FU; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) return text;
  return without_blanks(text);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result)
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  return result;
}

std::string percent_encoded(std::string_view bytes) {
  std::string text;
  for (const unsigned char c : bytes)
    text += c < 0x80 && c != '%' ? std::string(1, c) : fmt::format("%{:02X}", c);
  return text;
}

std::string percent_decoded(std::string_view text) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = text[i];
    if (byte == '%' && i + 2 < text.size()) {
      std::from_chars(&text[i + 1], &text[i + 1] + 2, byte, 16);
      i += 2;
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length > 0 && length < text.size() && is_continuation(text[length])) --length;
  std::string shown(text.substr(0, length));
  if (!is_ascii(shown)) shown = to_utf8(shown, "UTF-8").text;
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return fmt::format("'{}{}'", shown, shown.size() < text.size() ? "..." : "");
}

}  // namespace inward
