#include "formats/idx.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <inward/error.hpp>
#include <optional>

#include "formats/binary.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

// The file begins with two zero bytes, the code of a type, and the number of axes.
std::optional<ElementType> element_type(std::string_view bytes) {
  if (bytes.size() < 4 || bytes[0] != 0 || bytes[1] != 0 || bytes[3] == 0) return {};
  constexpr auto big = std::endian::big;
  switch (bytes[2]) {
    case 0x08:
      return ElementType{'u', 1, big};
    case 0x09:
      return ElementType{'i', 1, big};
    case 0x0B:
      return ElementType{'i', 2, big};
    case 0x0C:
      return ElementType{'i', 4, big};
    case 0x0D:
      return ElementType{'f', 4, big};
    case 0x0E:
      return ElementType{'f', 8, big};
    default:
      return {};
  }
}

}  // namespace

bool is_idx(std::string_view bytes) { return element_type(bytes).has_value(); }

Array read_idx(const std::filesystem::path& path) { return parse_idx(read_bytes(path), path.string()); }

Array parse_idx(std::string_view bytes, std::string_view name) {
  const std::optional<ElementType> type = element_type(bytes);
  if (!type)
    throw Error(fmt::format("{}: this is no IDX file, which begins with two zero bytes and a type", name));
  const std::size_t rank = static_cast<unsigned char>(bytes[3]);
  if (bytes.size() < 4 + 4 * rank) throw Error(fmt::format("{}: the IDX header is cut short", name));
  Array array;
  for (std::size_t axis = 0; axis < rank; ++axis)
    array.shape.push_back(load<std::uint32_t>(&bytes[4 + 4 * axis], std::endian::big));
  array.values = load_elements(bytes.substr(4 + 4 * rank), *type, array.shape, name);
  return array;
}

}  // namespace inward
