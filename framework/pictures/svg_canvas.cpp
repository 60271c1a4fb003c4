#include "pictures/svg_canvas.hpp"

#include <fmt/format.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include "pictures/png_canvas.hpp"

namespace inward {
namespace {

std::string base64(const std::string& bytes) {
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text(Digits(bytes.data()), Digits(bytes.data() + bytes.size()));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

std::string escaped(std::string_view text) {
  std::string out;
  for (const char c : text)
    out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  return out;
}

std::string colour_attribute(const char* name, Colour colour) {
  if (colour.alpha == 0) return fmt::format(R"( {}="none")", name);
  const std::string solid = fmt::format(R"( {}="#{:06x}")", name, colour.rgb);
  return colour.alpha == 1 ? solid : fmt::format(R"({} {}-opacity="{:.2f}")", solid, name, colour.alpha);
}

std::string paint(Colour fill, const Pen& pen) {
  if (pen.colour.alpha == 0) return colour_attribute("fill", fill);
  return fmt::format(R"({}{} stroke-width="{}"{})", colour_attribute("fill", fill),
                     colour_attribute("stroke", pen.colour), pen.width,
                     pen.dashed ? R"( stroke-dasharray="5 4")" : "");
}

class SvgCanvas final : public Canvas {
 public:
  SvgCanvas(double width, double height)
      : out_(fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
 width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round">
)",
                         width, height)) {}

  void path(std::span<const Point2> points, bool closed, Colour fill, const Pen& pen) override {
    if (points.empty()) return;
    out_ += R"(<path d="M)";
    for (const auto& [x, y] : points) out_ += fmt::format(" {:.2f},{:.2f}", x, y);
    out_ += fmt::format("{}\"{}/>\n", closed ? "Z" : "", paint(fill, pen));
  }

  void circle(Point2 centre, double radius, Colour fill, const Pen& pen) override {
    out_ += fmt::format("<circle cx=\"{:.2f}\" cy=\"{:.2f}\" r=\"{:.2f}\"{}/>\n", centre[0], centre[1],
                        radius, paint(fill, pen));
  }

  // Browsers know the style and other viewers the attribute; both keep the cells sharp.
  void image(const Rect& place, const Raster& raster) override {
    out_ += fmt::format(
        R"(<image x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" preserveAspectRatio="none" )"
        R"(image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/>)"
        "\n",
        place.x, place.y, place.width, place.height, base64(encode_png(raster)));
  }

  std::string finish() override { return std::move(out_) + "</svg>\n"; }

 private:
  void show_text(Point2 at, const std::string& words, const Font& font) override {
    const char* anchor = font.anchor == Anchor::start    ? "start"
                         : font.anchor == Anchor::middle ? "middle"
                                                         : "end";
    const std::string turn =
        font.upward ? fmt::format(" transform=\"rotate(-90 {:.2f} {:.2f})\"", at[0], at[1]) : "";
    out_ += fmt::format(
        "<text x=\"{:.2f}\" y=\"{:.2f}\" font-size=\"{:.3g}\" text-anchor=\"{}\"{}{}>{}</text>\n", at[0],
        at[1], font.size, anchor, colour_attribute("fill", font.colour), turn, escaped(words));
  }

  std::string out_;
};

}  // namespace

std::unique_ptr<Canvas> make_svg_canvas(double width, double height) {
  return std::make_unique<SvgCanvas>(width, height);
}

}  // namespace inward
