#include "formats/png.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <inward/error.hpp>
#include <map>

#include "formats/rgba_image.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

// A flat patch fainter than this share of the shape's contrast is tinted background. Yellow on white has
// 0.58.
constexpr double faintest_part = 0.15;
// Colours this close are alike to the eye, so a shape must then be in the alpha channel if that differs more.
constexpr double alike = 0.02;

RgbaImage decode(std::string_view bytes, std::string_view name) {
  if (is_png(bytes)) return decode_png(bytes, name);
  throw Error(fmt::format("{}: this is {}; save the image as PNG", name,
                          bytes.starts_with("\xFF\xD8\xFF") ? "a JPEG image" : "no PNG file"));
}

double unit(double channel) { return channel / full_intensity; }

// The luma of ITU-R BT.601, as in Pillow. Whole weights leave a grey pixel exact.
double grey(const Rgba& pixel) { return unit((299 * pixel[0] + 587 * pixel[1] + 114 * pixel[2]) / 1000.0); }

template <class Key>
Rgba commonest(const std::vector<Rgba>& colours, Key key) {
  std::map<Rgba, std::size_t> counts;
  for (const Rgba& colour : colours) ++counts[key(colour)];
  // From the end, so that a tie goes to the lighter colour, as paper is.
  return std::max_element(counts.rbegin(), counts.rend(),
                          [](auto& a, auto& b) { return a.second < b.second; })
      ->first;
}

std::vector<std::size_t> border_pixels(const RgbaImage& image) {
  std::vector<std::size_t> border;
  for (std::size_t i = 0; i < image.rows; ++i) {
    const std::size_t step = i == 0 || i + 1 == image.rows ? 1 : std::max<std::size_t>(image.columns - 1, 1);
    for (std::size_t j = 0; j < image.columns; j += step) border.push_back(i * image.columns + j);
  }
  return border;
}

// A coarse vote comes first, so that a noisy background is not outvoted by a clean shape that touches the
// border.
Rgba border_colour(const RgbaImage& image) {
  std::vector<Rgba> border;
  for (const std::size_t index : border_pixels(image))
    border.push_back(image.pixels[index][3] == 0 ? Rgba{} : image.pixels[index]);
  const auto coarse = [](Rgba colour) {
    for (auto& channel : colour) channel >>= 13;
    return colour;
  };
  const Rgba winner = commonest(border, coarse);
  std::erase_if(border, [&](const Rgba& colour) { return coarse(colour) != winner; });
  return commonest(border, [](const Rgba& colour) { return colour; });
}

std::string colour_name(const Rgba& colour) {
  if (colour[3] == 0) return "transparent";
  const std::string code = fmt::format("#{:02x}{:02x}{:02x}", colour[0] >> 8, colour[1] >> 8, colour[2] >> 8);
  return code == "#ffffff" ? "white" : code == "#000000" ? "black" : code;
}

Rgba parse_colour(std::string_view text) {
  const std::string name = lower_case(text);
  if (name == "transparent") return {};
  const std::string code = name == "white" ? "#ffffff" : name == "black" ? "#000000" : name;
  if (code.size() != 7 || code[0] != '#' ||
      code.find_first_not_of("0123456789abcdef", 1) != std::string::npos) {
    throw Error(fmt::format(
        "--inside must be white, black, transparent, #rrggbb, labels as in 3,7, or nonzero, not {}",
        excerpt(text)));
  }
  Rgba colour{0, 0, 0, full_intensity};
  for (std::size_t c = 0; c < 3; ++c) colour[c] = 257 * std::stoi(code.substr(1 + 2 * c, 2), nullptr, 16);
  return colour;
}

// Each pixel's distance from the outside colour, over which it is laid. Blending makes this linear in
// coverage.
std::vector<double> contrasts(const RgbaImage& image, const Rgba& outside) {
  std::vector<double> result;
  result.reserve(image.pixels.size());
  double most_colour = 0, most_alpha = 0;
  for (const Rgba& pixel : image.pixels) {
    double square = 0;
    for (int c = 0; c < 3; ++c) square += unit(pixel[c] - outside[c]) * unit(pixel[c] - outside[c]);
    result.push_back(unit(pixel[3]) * std::sqrt(square / 3));
    most_colour = std::max(most_colour, result.back());
    most_alpha = std::max(most_alpha, unit(std::abs(pixel[3] - outside[3])));
  }
  if (outside[3] == 0 || (most_colour < alike && most_alpha > most_colour))
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = unit(std::abs(image.pixels[i][3] - outside[3]));
  return result;
}

// The contrast of a fully covered pixel: the upper quartile, weighted by squares so that neither the
// background's noise nor a few specks decide it.
double typical_contrast(std::vector<double> contrast) {
  std::erase(contrast, 0.0);
  std::sort(contrast.begin(), contrast.end());
  double total = 0, sum = 0;
  for (const double c : contrast) total += c * c;
  for (const double c : contrast) {
    sum += c * c;
    if (sum >= 0.75 * total) return c;
  }
  return 0;
}

// A shape may have parts in fainter colours. Beside a flat patch of one, that colour is full coverage.
std::vector<double> full_contrasts(const RgbaImage& image, const std::vector<double>& contrast,
                                   double typical) {
  std::vector<double> full(contrast.size(), typical);
  const auto around = [&](std::size_t i, std::size_t j, std::size_t reach, const auto& visit) {
    for (std::size_t a = i - std::min(i, reach); a <= std::min(i + reach, image.rows - 1); ++a)
      for (std::size_t b = j - std::min(j, reach); b <= std::min(j + reach, image.columns - 1); ++b)
        visit(a * image.columns + b);
  };
  for (std::size_t i = 1; i + 1 < image.rows; ++i) {
    for (std::size_t j = 1; j + 1 < image.columns; ++j) {
      const double here = contrast[i * image.columns + j];
      if (here >= typical || here < faintest_part * typical) continue;
      bool flat = true;
      around(i, j, 1, [&](std::size_t k) { flat &= contrast[k] == here; });
      if (flat) around(i, j, 3, [&](std::size_t k) { full[k] = std::min(full[k], here); });
    }
  }
  return full;
}

// A transparent pixel is 0, unless it has an index in a palette.
std::vector<double> stored_values(const RgbaImage& image) {
  const auto code = [](const Rgba& pixel) {
    return (pixel[0] >> 8 << 16) | (pixel[1] >> 8 << 8) | pixel[2] >> 8;
  };
  std::map<int, double> indices;
  for (std::size_t i = 0; i < image.palette.size(); ++i) indices.emplace(code(image.palette[i]), i);
  const bool is_grey = std::ranges::all_of(
      image.pixels, [](const Rgba& pixel) { return pixel[0] == pixel[1] && pixel[1] == pixel[2]; });
  const int grey_step = full_intensity / ((1 << image.bit_depth) - 1);
  std::vector<double> values(image.pixels.size());
  std::ranges::transform(image.pixels, values.begin(), [&](const Rgba& pixel) -> double {
    if (!indices.empty()) return indices[code(pixel)];
    const int value = is_grey ? pixel[0] / grey_step : code(pixel);
    return pixel[3] == 0 ? 0 : value;
  });
  return values;
}

// Places where a row or a column enters a region that is not 0. At a hard edge, the next pixel is the same.
struct EdgeCount {
  std::size_t hard = 0, soft = 0;

  // The tips of small discs look soft, and make up to a quarter of their edges.
  bool are_hard() const { return hard >= 3 * soft; }
};

// The faint ones, below half the largest value, are those that a silhouette could lose. They may be noise.
struct Edges {
  EdgeCount all, faint;
};

Edges count_edges(const Array& image, double largest) {
  const std::size_t rows = image.shape[0], columns = image.shape[1];
  Edges edges;
  const auto count = [&](std::size_t middle, std::size_t stride) {
    const double before = image.values[middle - stride], here = image.values[middle],
                 after = image.values[middle + stride];
    if (here == 0 || (before != 0 && after != 0)) return;
    const auto kind = here == before || here == after ? &EdgeCount::hard : &EdgeCount::soft;
    ++(edges.all.*kind);
    if (here < largest / 2) ++(edges.faint.*kind);
  };
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      if (i > 0 && i + 1 < rows) count(i * columns + j, columns);
      if (j > 0 && j + 1 < columns) count(i * columns + j, 1);
    }
  }
  return edges;
}

}  // namespace

bool is_png(std::string_view bytes) { return bytes.starts_with("\x89PNG\r\n\x1A\n"); }

Array read_png(const std::filesystem::path& path) { return parse_png(read_bytes(path), path.string()); }

Array parse_png(std::string_view bytes, std::string_view name) {
  const RgbaImage image = decode(bytes, name);
  // On white, as a viewer shows it, unless that would hide a drawing that is all light.
  const bool light = std::all_of(image.pixels.begin(), image.pixels.end(),
                                 [](const Rgba& pixel) { return pixel[3] == 0 || grey(pixel) > 0.9; });
  const double backdrop = light ? 0 : 1;
  Array array{{image.rows, image.columns}, {}};
  array.values.reserve(image.pixels.size());
  for (const Rgba& pixel : image.pixels)
    array.values.push_back(unit(pixel[3]) * grey(pixel) + (1 - unit(pixel[3])) * backdrop);
  return array;
}

Silhouette read_silhouette(const std::filesystem::path& path) {
  return parse_silhouette(read_bytes(path), path.string());
}

Silhouette parse_silhouette(std::string_view bytes, std::string_view name, std::string_view inside) {
  const RgbaImage image = decode(bytes, name);
  const Rgba reference = inside.empty() ? border_colour(image) : parse_colour(inside);
  std::vector<double> level = contrasts(image, reference);
  const double typical = typical_contrast(level);
  if (typical == 0)
    throw Error(
        fmt::format("{}: the image is {} all over, so it shows no domain; draw the domain in another colour "
                    "than the border's",
                    name, colour_name(reference)));
  const std::vector<double> full = full_contrasts(image, level, typical);
  for (std::size_t i = 0; i < level.size(); ++i)
    level[i] = (inside.empty() ? 1 : -1) * (std::min(level[i] / full[i], 1.0) - 0.5);
  const auto covered = [&](std::size_t pixel) { return level[pixel] > 0; };
  if (!inside.empty() && *std::ranges::max_element(level) <= 0) {
    throw Error(fmt::format("--inside {}: {} has no such colour; the one along its border is {}", inside,
                            name, colour_name(border_colour(image))));
  }
  const std::vector<std::size_t> border = border_pixels(image);
  const double share =
      static_cast<double>(std::ranges::count_if(border, covered)) / static_cast<double>(border.size());
  const std::array corners{std::size_t{0}, image.columns - 1, level.size() - image.columns, level.size() - 1};
  const bool covers_corners = std::ranges::all_of(corners, covered);
  return {{{image.rows, image.columns}, std::move(level)},
          inside.empty() ? colour_name(reference) : "",
          share,
          covers_corners};
}

StoredImage parse_stored_values(std::string_view bytes, std::string_view name) {
  const RgbaImage image = decode(bytes, name);
  StoredImage stored{{{image.rows, image.columns}, stored_values(image)}};
  const std::vector<double>& values = stored.values.values;
  const double largest = *std::ranges::max_element(values);
  const Edges edges = count_edges(stored.values, largest);
  stored.has_hard_edges = edges.all.are_hard();
  const bool several =
      std::ranges::any_of(values, [&](double value) { return value > 0 && value < largest; });
  const auto zero = std::ranges::find(values, 0.0);
  if (!several) return stored;
  // Grey levels that no eye can tell from black are no drawing, however small their regions are.
  const bool is_black = std::ranges::all_of(
      image.pixels, [](const Rgba& pixel) { return pixel[3] == full_intensity && grey(pixel) < alike; });
  // Otherwise 0 must be along the border, since it may as well be black ink on paper.
  const bool on_zero = zero != values.end() &&
                       colour_name(image.pixels[zero - values.begin()]) == colour_name(border_colour(image));
  const bool is_dark = std::ranges::all_of(image.pixels, [](const Rgba& pixel) {
    return pixel[3] == full_intensity && grey(pixel) < faintest_part;
  });
  stored.holds_labels = is_black || ((on_zero || is_dark) && stored.has_hard_edges && edges.faint.are_hard());
  stored.has_hard_edges = stored.has_hard_edges || is_black;
  return stored;
}

}  // namespace inward
