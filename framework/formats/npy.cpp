#include "formats/npy.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cstdint>
#include <inward/error.hpp>

#include "formats/binary.hpp"
#include "formats/text.hpp"
#include "runtime/memory.hpp"

namespace inward {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::size_t most_axes = 64;  // NumPy's own limit

Error damaged(std::string_view name, std::string_view cause) {
  return Error(
      fmt::format("{}: the .npy header is damaged: {}; save the array again with numpy.save", name, cause));
}

// The header is a Python dictionary. This gives all that follows the key and its colon.
std::string_view after_key(std::string_view header, std::string_view key, std::string_view name) {
  for (const char quote : {'\'', '"'}) {
    const std::size_t at = header.find(fmt::format("{0}{1}{0}", quote, key));
    if (at == std::string_view::npos) continue;
    const std::string_view rest = trim(header.substr(at + key.size() + 2));
    if (rest.starts_with(':')) return trim(rest.substr(1));
  }
  throw damaged(name, fmt::format("it has no '{}'", key));
}

ElementType parse_type(std::string_view text, std::string_view name) {
  if (text.starts_with('['))
    throw Error(
        fmt::format("{}: the array has named fields; save a plain array, such as "
                    "numpy.lib.recfunctions.structured_to_unstructured(a)",
                    name));
  const std::size_t close = text.empty() ? std::string_view::npos : text.find(text[0], 1);
  if (close == std::string_view::npos || close < 3) throw damaged(name, "it gives no dtype");
  const std::string_view dtype = text.substr(1, close - 1);
  std::string_view rest = dtype;
  ElementType type{.order = std::endian::native};
  if (rest[0] == '<') type.order = std::endian::little;
  if (rest[0] == '>') type.order = std::endian::big;
  if (rest.find_first_of("<>|=") == 0) rest.remove_prefix(1);
  type.kind = rest[0];
  const auto [end, error] = std::from_chars(rest.data() + 1, rest.data() + rest.size(), type.size);
  if (rest.find_first_of("biuf") != 0 || error != std::errc() || end != rest.data() + rest.size())
    throw Error(fmt::format("{}: the dtype {} is neither real nor boolean; save a.astype(float) instead",
                            name, excerpt(dtype)));
  return type;
}

std::vector<std::size_t> parse_shape(std::string_view text, std::string_view name) {
  if (!text.starts_with('(')) throw damaged(name, "its shape is no tuple");
  std::vector<std::size_t> shape;
  for (text = trim(text.substr(1)); !text.starts_with(')');) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), shape.emplace_back());
    if (error != std::errc() || shape.size() > most_axes)
      throw damaged(name, "its shape is no list of sizes");
    text.remove_prefix(end - text.data());
    if (text.starts_with('L')) text.remove_prefix(1);  // a long integer of Python 2
    text = trim(text);
    if (text.starts_with(',')) text = trim(text.substr(1));
  }
  return shape;
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with(magic); }

Array read_npy(const std::filesystem::path& path) { return parse_npy(read_bytes(path), path.string()); }

Array parse_npy(std::string_view bytes, std::string_view name) {
  if (!is_npy(bytes))
    throw Error(fmt::format("{}: this is no .npy file; save the array with numpy.save", name));
  if (bytes.size() < 12) throw damaged(name, "it is cut short");
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3)
    throw Error(fmt::format("{}: this is .npy version {}, and versions 1 to 3 can be read", name, version));
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length = version == 1 ? load<std::uint16_t>(&bytes[8], std::endian::little)
                                          : load<std::uint32_t>(&bytes[8], std::endian::little);
  if (length > bytes.size() - start) throw damaged(name, "it is cut short");
  const std::string_view header = bytes.substr(start, length);

  const ElementType type = parse_type(after_key(header, "descr", name), name);
  const std::string_view fortran = after_key(header, "fortran_order", name);
  if (!fortran.starts_with("True") && !fortran.starts_with("False"))
    throw damaged(name, "its fortran_order is neither True nor False");
  Array array{parse_shape(after_key(header, "shape", name), name), {}};
  array.values = load_elements(bytes.substr(start + length), type, array.shape, name);
  if (fortran.starts_with("True")) {
    require_memory(16.0 * array.values.size() + bytes.size(), fmt::format("{}: the array", name));
    array.values = reverse_axes(std::vector(array.shape.rbegin(), array.shape.rend()), array.values);
  }
  return array;
}

std::string encode_npy(std::span<const std::size_t> shape, std::span<const double> values) {
  constexpr std::size_t alignment = 64, prefix = 10;
  std::string header = fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}{}), }}",
                                   fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  header.append(alignment - 1 - (prefix + header.size()) % alignment, ' ') += '\n';
  std::string bytes(magic);
  bytes.reserve(prefix + header.size() + values.size_bytes());
  bytes += {'\1', '\0'};
  store(bytes, static_cast<std::uint16_t>(header.size()), std::endian::little);
  bytes += header;
  for (const double value : values) store(bytes, value, std::endian::little);
  return bytes;
}

}  // namespace inward
