#include "pictures/png_canvas.hpp"

#include <cairo.h>
#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <inward/error.hpp>
#include <numbers>

#include "runtime/shared_state.hpp"

namespace inward {
namespace {

struct Library {
  void* handle;
  bool bundled;
};

// Cairo is loaded when it is first called. With the twenty libraries that it needs, it would double the
// start-up time of a run that draws nothing. A wheel has its own copy on the run path, which
// packaging/bundle.py names.
const Library& cairo_library() {
  static const Library library = [] {
    const auto open = [](const char* file) { return dlopen(file, RTLD_LAZY | RTLD_LOCAL); };
    if (void* own = open("libcairo-inward.so.2")) return Library{own, true};
    void* found = open(INWARD_CAIRO_FILE);
    return Library{found != nullptr ? found : open(INWARD_CAIRO_FOLDER "/" INWARD_CAIRO_FILE), false};
  }();
  return library;
}

void* cairo_function(const char* name) {
  void* const library = cairo_library().handle;
  void* function = library == nullptr ? nullptr : dlsym(library, name);
  if (function == nullptr)
    throw Error("cannot draw the picture: " INWARD_CAIRO_FILE " does not load; install Cairo",
                Status::failed);
  return function;
}

// CAIRO(fill) is cairo_fill. A fork during a call could leave the locks of Cairo and of the fonts held.
#define CAIRO(name)                                                           \
  [](auto... arguments) {                                                     \
    const auto lock = lock_shared_state();                                    \
    static void* const function = cairo_function("cairo_" #name);             \
    return reinterpret_cast<decltype(&cairo_##name)>(function)(arguments...); \
  }

struct Destroy {
  void operator()(cairo_surface_t* surface) const { CAIRO(surface_destroy)(surface); }
  void operator()(cairo_t* context) const { CAIRO(destroy)(context); }
};
using Surface = std::unique_ptr<cairo_surface_t, Destroy>;
using Context = std::unique_ptr<cairo_t, Destroy>;

constexpr double print_density = 2;      // device pixels for each CSS pixel
constexpr double longest_side = 32000;   // Cairo's limit is 32767
constexpr double most_pixels = 1 << 26;  // 256 MB

void require_success(cairo_status_t status) {
  if (status != CAIRO_STATUS_SUCCESS)
    throw Error(fmt::format("cannot draw the picture: {}", CAIRO(status_to_string)(status)), Status::failed);
}

// Cairo only reads a surface that is a source.
Surface view_of(const Raster& raster) {
  auto* data = reinterpret_cast<unsigned char*>(const_cast<std::uint32_t*>(raster.pixels.data()));
  return Surface(CAIRO(image_surface_create_for_data)(data, CAIRO_FORMAT_ARGB32, raster.width, raster.height,
                                                      4 * raster.width));
}

std::string encode(cairo_surface_t* surface) {
  std::string bytes;
  const auto append = [](void* out, const unsigned char* data, unsigned count) {
    try {
      static_cast<std::string*>(out)->append(reinterpret_cast<const char*>(data), count);
    } catch (const std::bad_alloc&) {
      return CAIRO_STATUS_NO_MEMORY;
    }
    return CAIRO_STATUS_SUCCESS;
  };
  require_success(CAIRO(surface_write_to_png_stream)(surface, append, &bytes));
  return bytes;
}

// The font that lies beside a wheel's Cairo, for a machine may have none. Given the file, Fontconfig needs no
// configuration. Its calls are declared here, so that building does not need its headers and FreeType's.
cairo_font_face_t* load_bundled_font() {
  Dl_info cairo{};
  dladdr(cairo_function("cairo_create"), &cairo);
  const auto file = std::filesystem::path(cairo.dli_fname).replace_filename("DejaVuSans.ttf");
  if (!exists(file))
    throw Error(fmt::format("cannot draw the picture: {} is missing", file.string()), Status::failed);
  // From version 2.17 it prints a warning unless some configuration exists. An empty one will do.
  reinterpret_cast<void* (*)()>(cairo_function("FcConfigCreate"))();
  const auto create = reinterpret_cast<void* (*)()>(cairo_function("FcPatternCreate"));
  const auto add =
      reinterpret_cast<int (*)(void*, const char*, const char*)>(cairo_function("FcPatternAddString"));
  const auto destroy = reinterpret_cast<void (*)(void*)>(cairo_function("FcPatternDestroy"));
  const auto face_for = reinterpret_cast<cairo_font_face_t* (*)(void*)>(
      cairo_function("cairo_ft_font_face_create_for_pattern"));
  const std::unique_ptr<void, void (*)(void*)> pattern(create(), destroy);
  add(pattern.get(), "file", file.c_str());
  return face_for(pattern.get());
}

// Null unless Cairo is a wheel's.
cairo_font_face_t* bundled_font() {
  const auto lock = lock_shared_state();
  static cairo_font_face_t* const face = cairo_library().bundled ? load_bundled_font() : nullptr;
  return face;
}

void choose_font(cairo_t* cairo) {
  cairo_font_face_t* const face = bundled_font();
  if (face == nullptr)
    return CAIRO(select_font_face)(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  CAIRO(set_font_face)(cairo, face);
}

// Without hinting, text has the same width at every density and in SVG.
Context context_for(cairo_surface_t* surface) {
  Context context(CAIRO(create)(surface));
  cairo_font_options_t* options = CAIRO(font_options_create)();
  CAIRO(font_options_set_hint_metrics)(options, CAIRO_HINT_METRICS_OFF);
  CAIRO(font_options_set_hint_style)(options, CAIRO_HINT_STYLE_NONE);
  CAIRO(font_options_set_antialias)(options, CAIRO_ANTIALIAS_GRAY);
  CAIRO(set_font_options)(context.get(), options);
  CAIRO(font_options_destroy)(options);
  choose_font(context.get());
  return context;
}

double advance(cairo_t* cairo, const std::string& words, double size) {
  cairo_text_extents_t extents{};
  CAIRO(set_font_size)(cairo, size);
  CAIRO(text_extents)(cairo, words.c_str(), &extents);
  return extents.x_advance;
}

class PngCanvas final : public Canvas {
 public:
  PngCanvas(double width, double height)
      : density_(std::min({print_density, longest_side / std::max(width, height),
                           std::sqrt(most_pixels / (width * height))})),
        surface_(CAIRO(image_surface_create)(CAIRO_FORMAT_RGB24, width * density_, height * density_)),
        context_(context_for(surface_.get())),
        cairo_(context_.get()) {
    CAIRO(scale)(cairo_, density_, density_);
    CAIRO(set_line_join)(cairo_, CAIRO_LINE_JOIN_ROUND);
  }

  void path(std::span<const Point2> points, bool closed, Colour fill, const Pen& pen) override {
    for (const auto& [x, y] : points) CAIRO(line_to)(cairo_, x, y);
    if (closed) CAIRO(close_path)(cairo_);
    paint(fill, pen);
  }

  void circle(Point2 centre, double radius, Colour fill, const Pen& pen) override {
    CAIRO(arc)(cairo_, centre[0], centre[1], radius, 0, 2 * std::numbers::pi);
    paint(fill, pen);
  }

  void image(const Rect& place, const Raster& raster) override {
    const Surface source = view_of(raster);
    CAIRO(save)(cairo_);
    CAIRO(translate)(cairo_, place.x, place.y);
    CAIRO(scale)(cairo_, place.width / raster.width, place.height / raster.height);
    CAIRO(set_source_surface)(cairo_, source.get(), 0, 0);
    const bool shrunk = raster.width > 1.01 * place.width * density_;
    CAIRO(pattern_set_filter)(CAIRO(get_source)(cairo_), shrunk ? CAIRO_FILTER_GOOD : CAIRO_FILTER_NEAREST);
    CAIRO(pattern_set_extend)(CAIRO(get_source)(cairo_), CAIRO_EXTEND_PAD);
    CAIRO(rectangle)(cairo_, 0, 0, raster.width, raster.height);
    CAIRO(fill)(cairo_);
    CAIRO(restore)(cairo_);
  }

  std::string finish() override {
    require_success(CAIRO(status)(cairo_));
    return encode(surface_.get());
  }

 private:
  void show_text(Point2 at, const std::string& words, const Font& font) override {
    CAIRO(save)(cairo_);
    const double width = advance(cairo_, words, font.size);
    CAIRO(translate)(cairo_, at[0], at[1]);
    if (font.upward) CAIRO(rotate)(cairo_, -std::numbers::pi / 2);
    const double share = font.anchor == Anchor::start ? 0 : font.anchor == Anchor::middle ? 0.5 : 1;
    CAIRO(move_to)(cairo_, -share * width, 0);
    use(font.colour);
    CAIRO(show_text)(cairo_, words.c_str());
    CAIRO(new_path)(cairo_);
    CAIRO(restore)(cairo_);
  }

  void use(Colour colour) {
    const auto channel = [&](int shift) { return (colour.rgb >> shift & 255) / 255.0; };
    CAIRO(set_source_rgba)(cairo_, channel(16), channel(8), channel(0), colour.alpha);
  }

  void paint(Colour fill, const Pen& pen) {
    if (fill.alpha > 0) {
      use(fill);
      CAIRO(fill_preserve)(cairo_);
    }
    if (pen.colour.alpha > 0) {
      constexpr std::array dashes{5.0, 4.0};
      use(pen.colour);
      CAIRO(set_line_width)(cairo_, pen.width);
      CAIRO(set_dash)(cairo_, dashes.data(), pen.dashed ? dashes.size() : 0, 0);
      CAIRO(stroke)(cairo_);
    }
    CAIRO(new_path)(cairo_);
  }

  double density_;
  Surface surface_;
  Context context_;
  cairo_t* cairo_;
};

}  // namespace

std::unique_ptr<Canvas> make_png_canvas(double width, double height) {
  return std::make_unique<PngCanvas>(width, height);
}

std::string encode_png(const Raster& raster) { return encode(view_of(raster).get()); }

double measure_text(const std::string& words, double size) {
  const Surface surface(CAIRO(image_surface_create)(CAIRO_FORMAT_RGB24, 1, 1));
  return advance(context_for(surface.get()).get(), words, size);
}

}  // namespace inward
