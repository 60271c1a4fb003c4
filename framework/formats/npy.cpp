#include "formats/npy.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cstdint>
#include <inward/error.hpp>
#include <numeric>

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

NpyHeader parse_header(std::string_view bytes, std::string_view name) {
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
  const std::size_t hash = header.find('#');
  return {type, fortran.starts_with("True"), parse_shape(after_key(header, "shape", name), name),
          std::string(hash == std::string_view::npos ? "" : trim(header.substr(hash + 1))), start + length};
}

// Puts the values of an array that was stored in Fortran's order into C's.
void turn(Array& array, std::string_view name) {
  require_memory(16.0 * array.values.size(), fmt::format("{}: the array", name));
  array.values = reverse_axes(std::vector(array.shape.rbegin(), array.shape.rend()), array.values);
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with(magic); }

Array read_npy(const std::filesystem::path& path) { return parse_npy(read_bytes(path), path.string()); }

Array parse_npy(std::string_view bytes, std::string_view name) {
  if (!is_npy(bytes))
    throw Error(fmt::format("{}: this is no .npy file; save the array with numpy.save", name));
  const NpyHeader header = parse_header(bytes, name);
  Array array{header.shape, load_elements(bytes.substr(header.bytes), header.type, header.shape, name)};
  if (header.fortran_order) turn(array, name);
  return array;
}

NpyFile::NpyFile(const std::filesystem::path& path, std::string_view advice) : name_(path.string()) {
  constexpr std::size_t longest_header = 1 << 16;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  // With no buffer, the gaps between the rows of a box are not read.
  file_.rdbuf()->pubsetbuf(nullptr, 0);
  if (!error) file_.open(path, std::ios::binary);
  if (!file_.is_open()) {
    throw Error(fmt::format("cannot read {}: {}", name_,
                            std::filesystem::is_other(path) ? std::string(advice)
                            : error                         ? error.message()
                                                            : std::generic_category().message(errno)));
  }
  std::string bytes(std::min<std::uintmax_t>(size, longest_header), '\0');
  file_.read(bytes.data(), std::ssize(bytes));
  if (!is_npy(bytes)) throw Error(fmt::format("{} is no .npy file; {}", name_, advice));
  header_ = parse_header(bytes, name_);
  require_elements(size - header_.bytes, header_.type, header_.shape, name_);
}

Array NpyFile::read(std::vector<std::size_t> first, std::vector<std::size_t> extents) {
  Array array{extents, {}};
  std::vector<std::size_t> shape = header_.shape;
  for (auto* list : {&first, &extents, &shape}) {
    if (header_.fortran_order) std::ranges::reverse(*list);
  }
  const std::size_t count =
      std::accumulate(extents.begin(), extents.end(), std::size_t{1}, std::multiplies());
  require_memory(8.0 * count, fmt::format("{}: a block of the array", name_));
  array.values = large_vector<double>(count);
  // A run is a stretch of the file: the last axes that the box has whole, and one more if that is not long.
  constexpr std::size_t long_run = 1 << 17;
  std::size_t run = 1, outer = shape.size();
  for (bool whole = true; whole && outer > 0 && (run == 1 || run * extents[outer - 1] <= long_run);) {
    run *= extents[--outer];
    whole = extents[outer] == shape[outer];
  }
  std::string bytes(run * header_.type.size, '\0');
  for (std::size_t done = 0; done < count; done += run) {
    std::size_t start = 0, stride = 1, rest = done;
    for (std::size_t axis = shape.size(); axis-- > 0; stride *= shape[axis], rest /= extents[axis])
      start += (first[axis] + rest % extents[axis]) * stride;
    file_.seekg(static_cast<std::streamoff>(header_.bytes + start * header_.type.size));
    if (!file_.read(bytes.data(), std::ssize(bytes)))
      throw Error(fmt::format("cannot read all of {}", name_));
    convert_elements(bytes, header_.type, &array.values[done]);
  }
  if (header_.fortran_order) turn(array, name_);
  return array;
}

std::string npy_header(std::span<const std::size_t> shape, std::endian order, std::string_view comment) {
  constexpr std::size_t alignment = 64, prefix = 10;
  std::string header = fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': ({}{}), }}{}{}",
                                   order == std::endian::little ? '<' : '>', fmt::join(shape, ", "),
                                   shape.size() == 1 ? "," : "", comment.empty() ? "" : " # ", comment);
  header.append(alignment - 1 - (prefix + header.size()) % alignment, ' ') += '\n';
  std::string bytes(magic);
  bytes += {'\1', '\0'};
  store(bytes, static_cast<std::uint16_t>(header.size()), std::endian::little);
  return bytes + header;
}

std::string encode_npy(std::span<const std::size_t> shape, std::span<const double> values) {
  std::string bytes = npy_header(shape, std::endian::little);
  bytes.reserve(bytes.size() + values.size_bytes());
  for (const double value : values) store(bytes, value, std::endian::little);
  return bytes;
}

}  // namespace inward
