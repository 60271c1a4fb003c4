#include "formats/png.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "fixtures.hpp"

#include "worse.hpp"

using namespace inward;

namespace {

constexpr int rows = 20, columns = 24;
using Samples = std::array<int, 4>;

// Palette entry 0 is blue and entry 1 is yellow.
std::string image(int type, int depth, const std::function<Samples(int, int)>& pixel,
                  bool interlaced = false) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp p, png_bytep data, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(p))->append(data, data + count);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp) {});
  png_set_IHDR(png, info, columns, rows, depth, type, interlaced, 0, 0);
  const std::array<png_color, 2> palette{{{0, 0, 255}, {255, 255, 0}}};
  if (type == PNG_COLOR_TYPE_PALETTE) png_set_PLTE(png, info, palette.data(), 2);
  png_write_info(png, info);
  png_set_packing(png);
  for (int pass = png_set_interlace_handling(png); pass > 0; --pass) {
    for (int i = 0; i < rows; ++i) {
      std::vector<png_byte> row;
      for (int j = 0; j < columns; ++j) {
        for (int c = 0; c < png_get_channels(png, info); ++c) {
          if (depth == 16) row.push_back(pixel(i, j)[c] >> 8);
          row.push_back(pixel(i, j)[c]);
        }
      }
      png_write_row(png, row.data());
    }
  }
  png_write_end(png, info);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

// A disc with a soft edge one pixel wide.
double coverage(int i, int j) { return std::clamp(7.3 - std::hypot(i - 9, j - 12), 0.0, 1.0); }

void check_disc(const Samples& outside, const Samples& inside, const std::string& name) {
  const auto blend = [&](int i, int j) {
    Samples pixel;
    for (int c = 0; c < 4; ++c)
      pixel[c] = std::lround(outside[c] + coverage(i, j) * (inside[c] - outside[c]));
    return pixel;
  };
  const Silhouette shape = parse_silhouette(image(PNG_COLOR_TYPE_RGBA, 8, blend), "p");
  CHECK(shape.outside_colour == name);
  double error = 0;
  for (int k = 0; k < rows * columns; ++k)
    error = support::worse(error, std::abs(shape.level.values[k] + 0.5 - coverage(k / columns, k % columns)));
  CHECK(error < 0.01);
}

}  // namespace

TEST_CASE("grey levels run from 0 to 1 at every depth, interlaced or not") {
  for (const int depth : {1, 2, 4, 8, 16}) {
    for (const bool interlaced : {false, true}) {
      const int levels = 1 << depth;
      const auto ramp = [&](int i, int j) { return Samples{(i * 301 + j) % levels}; };
      const Array array = parse_png(image(PNG_COLOR_TYPE_GRAY, depth, ramp, interlaced), "p");
      CHECK(array.shape == Shape{rows, columns});
      CHECK(array.values[7 * columns + 4] == doctest::Approx(ramp(7, 4)[0] / (levels - 1.0)));
    }
  }
}

TEST_CASE("colours become luma, and transparency shows a backdrop that contrasts") {
  const auto first = [](int type, Samples pixel) {
    return parse_png(image(type, 8, [&](int, int) { return pixel; }), "p").values[0];
  };
  CHECK(first(PNG_COLOR_TYPE_PALETTE, {1}) == doctest::Approx(0.299 + 0.587));
  CHECK(first(PNG_COLOR_TYPE_RGB, {0, 0, 255}) == doctest::Approx(0.114));
  CHECK(first(PNG_COLOR_TYPE_GA, {0, 51}) == doctest::Approx(0.8));
  CHECK(first(PNG_COLOR_TYPE_GA, {255, 51}) == doctest::Approx(0.2));
}

TEST_CASE("a silhouette's level is its coverage, whatever its colours") {
  check_disc({255, 255, 255, 255}, {0, 0, 0, 255}, "white");
  check_disc({0, 0, 0, 255}, {255, 255, 255, 255}, "black");
  check_disc({255, 0, 0, 255}, {0, 130, 0, 255}, "#ff0000");
  check_disc({0, 0, 0, 0}, {0, 0, 0, 255}, "transparent");
  check_disc({0, 0, 0, 255}, {0, 0, 0, 0}, "black");
}

TEST_CASE("a mask of 0 and 1 is a shape, and so is each colour of a shape in two") {
  const auto mask = [](int i, int j) { return Samples{coverage(i, j) > 0.5}; };
  CHECK(parse_silhouette(image(PNG_COLOR_TYPE_GRAY, 16, mask), "p").level.values[9 * columns + 12] == 0.5);
  const auto two = [](int i, int j) { return Samples{coverage(i, j) < 0.5 ? 255 : j < 12 ? 0 : 190}; };
  const Silhouette shape = parse_silhouette(image(PNG_COLOR_TYPE_GRAY, 8, two), "p");
  for (int k = 0; k < rows * columns; ++k)
    CHECK((shape.level.values[k] > 0) == (coverage(k / columns, k % columns) >= 0.5));
}

TEST_CASE("the horse stands on white") {
  const Silhouette horse = read_silhouette(INWARD_DATA "/horse.png");
  CHECK(horse.outside_colour == "white");
  CHECK(horse.level.values.front() < 0);
}

TEST_CASE("a blank, short or boastful image is refused") {
  std::string bytes = image(PNG_COLOR_TYPE_GRAY, 8, [](int, int) { return Samples{255}; });
  CHECK_REFUSED(parse_silhouette(bytes, "p"), "white all over");
  CHECK_REFUSED(parse_png(bytes.substr(0, 50), "p"), "cut short");
  bytes[17] = bytes[21] = 1;  // adds 65536 to the width and to the height
  png_save_uint_32(reinterpret_cast<png_bytep>(&bytes[29]),
                   crc32(0, reinterpret_cast<Bytef*>(&bytes[12]), 17));
  CHECK_REFUSED(parse_png(bytes, "p"), "65560x65556 pixels");
}
