#include "formats/tiff.hpp"

#include <fmt/format.h>
#include <tiffio.h>

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <inward/error.hpp>
#include <memory>

#include "formats/binary.hpp"
#include "formats/tiff_description.hpp"
#include "runtime/memory.hpp"

namespace inward {
namespace {

// A file in memory. libtiff's messages come here, and not to standard error.
class TiffFile {
 public:
  TiffFile(std::string_view bytes, const char* mode, std::string_view name) : bytes_(bytes), name_(name) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    if (!options) throw std::bad_alloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_message, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_message, nullptr);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(),
                                        static_cast<tmsize_t>(std::min(memory_limit() / 2, 1e18)));
    tiff_.reset(TIFFClientOpenExt(
        "", mode, this, read, write, seek, [](thandle_t) { return 0; },
        [](thandle_t file) -> toff_t { return of(file).bytes_.size(); }, nullptr, nullptr, options.get()));
    require(tiff_ != nullptr);
  }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  TIFF* get() const { return tiff_.get(); }

  template <class T>
  T tag(std::uint32_t number, T otherwise) const {
    TIFFGetField(get(), number, &otherwise);
    return otherwise;
  }

  [[noreturn]] void refuse(std::string_view cause) const { throw Error(fmt::format("{}: {}", name_, cause)); }

  void require(bool succeeded) {
    const std::string_view cause = message_.data();
    if (!succeeded) {
      refuse(fmt::format("the TIFF data is cut short, damaged or of a kind that libtiff lacks{}{}",
                         cause.empty() ? "" : ": ", cause.substr(cause.starts_with(": ") ? 2 : 0)));
    }
    message_[0] = 0;
  }

  void reserve(std::size_t bytes) { written_.reserve(bytes); }

  std::string finish() {
    tiff_.reset();
    return std::move(written_);
  }

 private:
  static TiffFile& of(thandle_t file) { return *static_cast<TiffFile*>(file); }

  static int keep_message(TIFF* /*tiff*/, void* file, const char* /*module*/, const char* format,
                          va_list arguments) {
    if (file != nullptr && of(file).message_[0] == 0)
      std::vsnprintf(of(file).message_.data(), of(file).message_.size(), format, arguments);
    return 1;
  }

  static tmsize_t read(thandle_t handle, void* to, tmsize_t size) {
    TiffFile& file = of(handle);
    if (file.at_ >= file.bytes_.size()) return 0;
    const std::size_t count = file.bytes_.copy(static_cast<char*>(to), size, file.at_);
    file.at_ += count;
    return static_cast<tmsize_t>(count);
  }

  static tmsize_t write(thandle_t handle, void* from, tmsize_t size) try {
    TiffFile& file = of(handle);
    if (file.at_ > file.written_.size()) file.written_.resize(file.at_);
    file.bytes_ = file.written_.replace(file.at_, size, static_cast<const char*>(from), size);
    file.at_ += size;
    return size;
  } catch (const std::bad_alloc&) {
    return -1;
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    TiffFile& file = of(handle);
    return file.at_ = offset + (whence == SEEK_CUR ? file.at_ : whence == SEEK_END ? file.bytes_.size() : 0);
  }

  std::string written_;
  std::string_view bytes_, name_;
  std::uint64_t at_ = 0;
  std::array<char, 160> message_{};
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

constexpr const char* in_colour =
    "it has colours or several channels in a pixel; save one channel (with tifffile, give "
    "photometric='minisblack')";

// How the current page is stored. A chunk is a strip or a tile.
struct Page {
  std::size_t rows, columns, chunk_rows, chunk_columns;
  std::size_t samples, planes;  // the samples of a pixel are together in one plane, or each in its own
  std::size_t bits;
  char kind;
  bool has_alpha;

  bool is_packed() const { return kind == 'u' && bits < 16 && bits != 8; }
};

Page describe_page(const TiffFile& file) {
  const auto number = [&](std::uint32_t tag, std::uint16_t otherwise) { return file.tag(tag, otherwise); };
  const auto length = [&](std::uint32_t tag, std::uint32_t otherwise) { return file.tag(tag, otherwise); };
  Page page{};
  page.rows = length(TIFFTAG_IMAGELENGTH, 0);
  page.columns = length(TIFFTAG_IMAGEWIDTH, 0);
  const bool tiled = TIFFIsTiled(file.get()) != 0;
  page.chunk_rows = tiled ? length(TIFFTAG_TILELENGTH, 0)
                          : std::min<std::size_t>(length(TIFFTAG_ROWSPERSTRIP, UINT32_MAX), page.rows);
  page.chunk_columns = tiled ? length(TIFFTAG_TILEWIDTH, 0) : page.columns;
  page.samples = number(TIFFTAG_SAMPLESPERPIXEL, 1);
  page.planes = number(TIFFTAG_PLANARCONFIG, 1) == PLANARCONFIG_SEPARATE ? page.samples : 1;
  page.bits = number(TIFFTAG_BITSPERSAMPLE, 1);
  if (std::min({page.rows, page.columns, page.chunk_rows, page.chunk_columns, page.samples, page.bits}) == 0)
    file.refuse("a page of it has no pixels");
  if (length(TIFFTAG_IMAGEDEPTH, 1) != 1) file.refuse("it has slices within a page; save a page for each");

  const std::uint16_t format = number(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  page.kind = format == SAMPLEFORMAT_INT ? 'i' : format == SAMPLEFORMAT_IEEEFP ? 'f' : 'u';
  if (format > SAMPLEFORMAT_VOID) file.refuse("its values are complex; save their real part or their size");
  if (!page.is_packed() && (page.bits < 8 || page.bits > 64 || !std::has_single_bit(page.bits)))
    file.refuse(fmt::format("its values have {} bits; save them with 8, 16, 32 or 64", page.bits));

  const std::uint16_t colours = number(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  if (colours == PHOTOMETRIC_YCBCR && number(TIFFTAG_COMPRESSION, 1) == COMPRESSION_JPEG) {
    TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  } else if (colours > PHOTOMETRIC_MASK) {
    file.refuse(in_colour);
  }
  std::uint16_t extra_count = 0, *extras = nullptr;
  TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
  page.has_alpha = page.samples > 1 && extra_count == 1 &&
                   (extras[0] != EXTRASAMPLE_UNSPECIFIED || colours == PHOTOMETRIC_RGB);
  return page;
}

// Each row begins at a whole byte, and the highest bits come first.
std::vector<double> unpack(const char* bytes, std::size_t rows, std::size_t width, std::size_t bits) {
  std::vector<double> values(rows * width);
  for (std::size_t row = 0; row < rows; ++row, bytes += (width * bits + 7) / 8) {
    for (std::size_t i = 0; i < width; ++i) {
      unsigned value = 0;
      for (std::size_t bit = i * bits; bit < (i + 1) * bits; ++bit)
        value = 2 * value + (static_cast<unsigned char>(bytes[bit / 8]) >> (7 - bit % 8) & 1);
      values[row * width + i] = value;
    }
  }
  return values;
}

// The samples of the chunk that begins at this pixel, as far as the page's last row.
std::vector<double> read_chunk(TiffFile& file, const Page& page, std::size_t row, std::size_t column,
                               std::size_t plane, std::string_view name) {
  const std::size_t rows = std::min(page.chunk_rows, page.rows - row),
                    width = page.chunk_columns * page.samples / page.planes;
  require_memory(16.0 * static_cast<double>(page.chunk_rows) * static_cast<double>(width),
                 fmt::format("{}: a strip or tile", name));
  TIFF* tiff = file.get();
  const bool tiled = TIFFIsTiled(tiff) != 0;
  const auto size = static_cast<tmsize_t>((tiled ? page.chunk_rows : rows) * ((width * page.bits + 7) / 8));
  // These pages are not touched until there is data for them, whatever the header claims.
  const std::unique_ptr<char, void (*)(void*)> bytes(static_cast<char*>(std::calloc(size, 1)), std::free);
  if (!bytes) throw std::bad_alloc();
  const std::uint32_t chunk =
      tiled ? TIFFComputeTile(tiff, column, row, 0, plane) : TIFFComputeStrip(tiff, row, plane);
  // libtiff reads uncompressed data without a look at its length, and from the header if it has no place.
  const bool is_raw = file.tag<std::uint16_t>(TIFFTAG_COMPRESSION, 1) == COMPRESSION_NONE;
  if (TIFFGetStrileOffset(tiff, chunk) == 0 ||
      TIFFGetStrileByteCount(tiff, chunk) < static_cast<std::uint64_t>(is_raw ? size : 1))
    file.refuse(fmt::format("the data for row {} of a page is missing or cut short", row));
  file.require((tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, chunk, bytes.get(), size) == size);
  if (page.is_packed()) return unpack(bytes.get(), rows, width, page.bits);
  return load_elements({bytes.get(), rows * width * page.bits / 8},
                       {page.kind, page.bits / 8, std::endian::native}, std::array{rows, width}, name);
}

// Grey is often saved as three equal colours, with an alpha that is the same everywhere.
void append_page(TiffFile& file, const Page& page, std::vector<double>& values, std::string_view name) {
  const std::size_t start = values.size(), together = page.samples / page.planes;
  std::optional<double> alpha;
  const auto take = [&](double& pixel, std::size_t sample, double value) {
    if (sample == 0) {
      pixel = value;
    } else if (page.has_alpha && sample + 1 == page.samples) {
      if (!alpha) alpha = value;
      if (value != *alpha) file.refuse("it is partly transparent; save one channel");
    } else if (value != pixel) {
      file.refuse(in_colour);
    }
  };
  for (std::size_t top = 0; top < page.rows; top += page.chunk_rows) {
    const std::size_t rows = std::min(page.chunk_rows, page.rows - top);
    for (std::size_t left = 0; left < page.columns; left += page.chunk_columns) {
      const std::size_t columns = std::min(page.chunk_columns, page.columns - left);
      for (std::size_t plane = 0; plane < page.planes; ++plane) {
        const std::vector<double> chunk = read_chunk(file, page, top, left, plane, name);
        values.resize(start + (top + rows) * page.columns);
        for (std::size_t row = 0; row < rows; ++row) {
          const double* from = &chunk[row * page.chunk_columns * together];
          double* to = &values[start + (top + row) * page.columns + left];
          for (std::size_t column = 0; column < columns; ++column) {
            for (std::size_t k = 0; k < together; ++k) take(to[column], plane + k, *from++);
          }
        }
      }
    }
  }
}

// Beyond 4 GB, ImageJ writes one directory and then all the planes end to end.
std::vector<double> read_end_to_end(const TiffFile& file, std::string_view bytes, const Page& page,
                                    double planes, std::string_view name) {
  const std::uint64_t start = TIFFGetStrileOffset(file.get(), 0);
  const double size =
      planes * static_cast<double>(page.rows * page.columns) * static_cast<double>(page.bits) / 8;
  if (page.is_packed() || page.samples > 1 || TIFFIsTiled(file.get()) != 0 || planes != std::floor(planes) ||
      file.tag<std::uint16_t>(TIFFTAG_COMPRESSION, 1) != COMPRESSION_NONE ||
      static_cast<double>(start) + size > static_cast<double>(bytes.size()))
    file.refuse(fmt::format("it describes {} planes, but holds fewer; the file is cut short", planes));
  const std::endian order = TIFFIsBigEndian(file.get()) != 0 ? std::endian::big : std::endian::little;
  return load_elements(bytes.substr(start, static_cast<std::size_t>(size)), {page.kind, page.bits / 8, order},
                       std::array{static_cast<std::size_t>(planes), page.rows, page.columns}, name);
}

// Thumbnails and the levels of a pyramid are passed over. False after the last page.
bool reach_full_page(TiffFile& file, bool advance) {
  constexpr std::uint32_t lesser = FILETYPE_REDUCEDIMAGE | FILETYPE_MASK;
  for (; advance || (file.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & lesser) != 0; advance = false) {
    if (TIFFLastDirectory(file.get()) != 0) return false;
    file.require(TIFFReadDirectory(file.get()) != 0);
  }
  return true;
}

// For three axes. The description is surer than the resolution tags, which most programs fill with 1, 72
// or 96.
Voxels read_voxels(const TiffFile& file, const TiffDescription& description, std::string_view name) {
  Voxels voxels{
      std::string(name), {}, {description.spacing.begin(), description.spacing.end()}, description.unit};
  voxels.from_tiff = true;
  const double across = file.tag(TIFFTAG_XRESOLUTION, 0.0F);
  const double down = file.tag(TIFFTAG_YRESOLUTION, static_cast<float>(across));
  if (voxels.spacing[1] > 0 || voxels.spacing[2] > 0 || !std::isnormal(across) || !std::isnormal(down) ||
      std::min(across, down) < 0)
    return voxels;
  std::array<double, 2> scale = description.tag_scale;
  if (scale[0] == 0) {
    const auto unit = file.tag<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    const double per_inch = std::round(across * (unit == RESUNIT_CENTIMETER ? 2.54 : 1));
    const bool is_default = across == 1 || (unit != RESUNIT_NONE && (per_inch == 72 || per_inch == 96));
    if (across == down && is_default && voxels.spacing[0] == 0) return voxels;
    const char* own = unit == RESUNIT_CENTIMETER ? "cm" : unit == RESUNIT_INCH ? "inch" : "";
    if (voxels.unit.empty()) voxels.unit = own;
    scale.fill(unit_ratio(own, voxels.unit));
    if (unit == RESUNIT_INCH) {
      voxels.doubts.push_back(fmt::format(
          "the spacing is from the {:g} pixels per inch of {}; for lengths in pixels, give --spacing 1",
          across, name));
    }
  }
  voxels.spacing[1] = intended_decimal(scale[0] / down);
  voxels.spacing[2] = intended_decimal(scale[1] / across);
  return voxels;
}

// ImageJ and Pillow open no doubles. But whole numbers may be labels, which must stay as they are.
bool fits_single_precision(std::span<const double> values) {
  double largest = 0;
  bool whole = true;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    largest = std::max(largest, std::abs(value));
    whole = whole && value == std::floor(value);
  }
  return whole ? largest <= 0x1p24 : largest > 1e-30 && largest < 1e38;
}

}  // namespace

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::string_view head = bytes.substr(0, 4);
  return head == "II*\0"sv || head == "MM\0*"sv || head == "II+\0"sv || head == "MM\0+"sv;
}

Volume parse_tiff(std::string_view bytes, std::string_view name) {
  if (!is_tiff(bytes)) throw Error(fmt::format("{}: this is no TIFF file, which begins with II or MM", name));
  TiffFile file(bytes, "rm", name);
  if (!reach_full_page(file, false)) file.refuse("it has only thumbnails");
  const Page first = describe_page(file);
  const char* text = file.tag<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
  const TiffDescription description =
      parse_tiff_description(text == nullptr ? "" : text, static_cast<int>(first.samples), name);
  Volume volume{{}, read_voxels(file, description, name), description.warnings};

  std::vector<double>& values = volume.array.values;
  if (description.planes > 1 && description.may_share_directory && TIFFLastDirectory(file.get()) != 0) {
    values = read_end_to_end(file, bytes, first, description.planes, name);
  } else {
    const double most = std::max<double>(1, TIFFNumberOfDirectories(file.get())) *
                        static_cast<double>(first.rows * first.columns);
    require_memory(8 * most + static_cast<double>(bytes.size()), fmt::format("{}: the array", name));
    values.reserve(static_cast<std::size_t>(most));
    prefer_large_pages(values.data(), 8 * values.capacity());
    do {
      const Page page = describe_page(file);
      if (page.rows != first.rows || page.columns != first.columns) {
        file.refuse(fmt::format("it has pages of {}x{} and of {}x{} pixels, so it is not one stack",
                                first.rows, first.columns, page.rows, page.columns));
      }
      append_page(file, page, values, name);
    } while (reach_full_page(file, true));
  }

  const std::size_t pages = values.size() / (first.rows * first.columns);
  if (description.planes > 1 && description.planes != static_cast<double>(pages)) {
    file.refuse(fmt::format("it describes {} planes, but holds {}; save one whole stack in one file",
                            description.planes, pages));
  }
  volume.array.shape = {first.rows, first.columns};
  if (pages > 1) volume.array.shape.insert(volume.array.shape.begin(), pages);
  if (pages == 1) volume.voxels.spacing.erase(volume.voxels.spacing.begin());
  volume.voxels.shape = volume.array.shape;
  return volume;
}

std::string encode_tiff(std::span<const std::size_t> shape, std::span<const double> spacing,
                        std::string_view unit, std::span<const double> values) {
  constexpr std::size_t directory_size = 512;  // at most, and likewise the description
  const std::size_t rows = shape[shape.size() - 2], columns = shape.back(),
                    pages = values.size() / (rows * columns);
  const bool single = fits_single_precision(values);
  const std::size_t value_size = single ? sizeof(float) : sizeof(double);
  const std::size_t size = values.size() * value_size + (pages + 1) * directory_size;
  TiffFile file({}, size > UINT32_MAX ? "w8" : "w", "the result");
  file.reserve(size);
  TIFF* tiff = file.get();
  for (std::size_t page = 0; page < pages; ++page) {
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, static_cast<std::uint32_t>(rows));
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(columns));
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, static_cast<std::uint32_t>(rows));
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, single ? 32 : 64);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 1 / spacing[shape.size() - 2]);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 1 / spacing.back());
    if (page == 0)
      TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, encode_tiff_description(shape, spacing, unit).c_str());
    const std::span<const double> plane = values.subspan(page * rows * columns, rows * columns);
    std::vector<float> rounded(plane.begin(), single ? plane.end() : plane.begin());
    void* data = single ? static_cast<void*>(rounded.data()) : const_cast<double*>(plane.data());
    if (TIFFWriteRawStrip(tiff, 0, data, static_cast<tmsize_t>(plane.size() * value_size)) < 0 ||
        TIFFWriteDirectory(tiff) == 0)
      throw Error("libtiff cannot encode the result; write .npy", Status::failed);
  }
  return file.finish();
}

}  // namespace inward
