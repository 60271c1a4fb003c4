#include "formats/png.hpp"

#include <zlib.h>

#include <cmath>

#include "formats/binary.hpp"
#include "target.hpp"

namespace {

// Without right checksums hardly any mutation would get past libpng's first look at a chunk.
std::string with_checksums(std::string_view bytes) {
  std::string mended(bytes.substr(0, 8));
  for (bytes.remove_prefix(mended.size()); bytes.size() >= 12;) {
    const std::size_t length = inward::load<std::uint32_t>(&bytes[0], std::endian::big);
    if (length > bytes.size() - 12) break;
    mended += bytes.substr(0, length + 8);
    const auto checksum = crc32(0, reinterpret_cast<const Bytef*>(&bytes[4]), length + 4);
    inward::store<std::uint32_t>(mended, checksum, std::endian::big);
    bytes.remove_prefix(length + 12);
  }
  return mended.append(bytes);
}

}  // namespace

void read_input(std::string_view bytes) {
  const std::string image = with_checksums(bytes);
  require_sound(inward::parse_png(image, "input"));
  const inward::Silhouette shape = inward::parse_silhouette(image, "input");
  for (const double level : shape.level.values) require(std::abs(level) <= 0.5);
}
