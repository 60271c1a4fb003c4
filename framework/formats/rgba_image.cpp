#include "formats/rgba_image.hpp"

#include <fmt/format.h>
#include <png.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <inward/error.hpp>

#include "runtime/memory.hpp"

namespace inward {
namespace {

constexpr double best_deflate_ratio = 1032;  // 258 bytes from two bits
constexpr double bytes_per_pixel = 32;       // the pixels, and the arrays that are made from them

class Decoder {
 public:
  Decoder(std::string_view bytes, std::string_view name)
      : rest_(bytes),
        name_(name),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, const char*) {})),
        info_(png_create_info_struct(png_)) {}
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  RgbaImage decode() {
    if (!info_) throw std::bad_alloc();
    const auto file_size = static_cast<double>(rest_.size());
    guarded([&] {
      png_set_read_fn(png_, this, on_read);
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr,
                                  -1);  // text and profiles are of no use
      png_read_info(png_, info_);
    });
    RgbaImage image{png_get_image_height(png_, info_), png_get_image_width(png_, info_), {}};
    if (1.0 * image.rows * png_get_rowbytes(png_, info_) > best_deflate_ratio * file_size)
      throw Error(
          fmt::format("{}: the header gives {}x{} pixels, more than {} bytes can hold; the file is cut short "
                      "or damaged",
                      name_, image.columns, image.rows, file_size));
    require_memory(bytes_per_pixel * image.rows * image.columns,
                   fmt::format("{}: an image of {}x{} pixels", name_, image.columns, image.rows));
    image.bit_depth = png_get_bit_depth(png_, info_);
    image.palette = palette();
    image.pixels.resize(image.rows * image.columns);
    std::vector<png_bytep> rows(image.rows);
    for (std::size_t i = 0; i < image.rows; ++i)
      rows[i] = reinterpret_cast<png_bytep>(&image.pixels[i * image.columns]);
    guarded([&] {
      png_set_expand_16(png_);
      png_set_gray_to_rgb(png_);
      png_set_add_alpha(png_, full_intensity, PNG_FILLER_AFTER);
      if (std::endian::native == std::endian::little) png_set_swap(png_);
      png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
      png_read_image(png_, rows.data());
    });
    return image;
  }

 private:
  std::vector<Rgba> palette() const {
    png_colorp entries = nullptr;
    int count = 0;
    if (png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(png_, info_, &entries, &count);
    const auto widened = [](png_byte channel) { return static_cast<std::uint16_t>(channel * 257); };
    std::vector<Rgba> colours(count);
    for (int i = 0; i < count; ++i)
      colours[i] = {widened(entries[i].red), widened(entries[i].green), widened(entries[i].blue),
                    full_intensity};
    return colours;
  }

  // libpng reports an error by longjmp, so `calls` must create nothing that has a destructor.
  template <class Calls>
  void guarded(const Calls& calls) {
    if (setjmp(png_jmpbuf(png_)))
      throw Error(fmt::format("{}: cannot read the PNG image ({}); save it again", name_, message_.data()));
    calls();
  }

  static void on_error(png_structp png, const char* message) {
    auto& kept = static_cast<Decoder*>(png_get_error_ptr(png))->message_;
    std::snprintf(kept.data(), kept.size(), "%s", message);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, std::size_t count) {
    std::string_view& rest = static_cast<Decoder*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "the file is cut short");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_, name_;
  std::array<char, 200> message_{};
  png_structp png_;
  png_infop info_;
};

// The file has no chunk for its gamma, so a viewer shows both depths alike. Like Decoder::guarded, this
// creates nothing that has a destructor.
bool write_grey_rows(std::vector<png_bytep>& rows, std::size_t columns, int bits, std::string& out) {
  png_structp png = png_create_write_struct(
      PNG_LIBPNG_VER_STRING, nullptr, [](png_structp own, const char*) { png_longjmp(own, 1); }, nullptr);
  png_infop info = png_create_info_struct(png);
  if (info == nullptr || setjmp(png_jmpbuf(png))) {
    png_destroy_write_struct(&png, &info);
    return false;
  }
  const auto append = [](png_structp own, png_bytep data, std::size_t count) {
    auto& bytes = *static_cast<std::string*>(png_get_io_ptr(own));
    if (bytes.size() + count > bytes.capacity()) png_error(own, "no room");
    bytes.append(reinterpret_cast<const char*>(data), count);
  };
  png_set_write_fn(png, &out, append, [](png_structp) {});
  png_set_IHDR(png, info, columns, rows.size(), bits, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_rows(png, info, rows.data());
  png_write_png(png, info, PNG_TRANSFORM_IDENTITY, nullptr);
  png_destroy_write_struct(&png, &info);
  return true;
}

}  // namespace

RgbaImage decode_png(std::string_view bytes, std::string_view name) { return Decoder(bytes, name).decode(); }

std::string encode_grey_png(std::size_t rows, std::size_t columns, std::span<const double> grey, int bits) {
  std::vector<png_byte> samples;
  for (const double value : grey) {
    const long level = std::lround(std::clamp(value, 0.0, 1.0) * ((1 << bits) - 1));
    if (bits == 16) samples.push_back(static_cast<png_byte>(level >> 8));
    samples.push_back(static_cast<png_byte>(level));
  }
  std::vector<png_bytep> starts(rows);
  for (std::size_t i = 0; i < rows; ++i) starts[i] = &samples[i * columns * bits / 8];
  // Deflate adds a few bytes in a thousand at worst. With the room in hand, nothing throws within libpng.
  std::string out;
  out.reserve((samples.size() + rows) * 9 / 8 + 1024);
  if (!write_grey_rows(starts, columns, bits, out))
    throw Error(fmt::format("cannot write a PNG image of {}x{} pixels", columns, rows), Status::failed);
  return out;
}

}  // namespace inward
