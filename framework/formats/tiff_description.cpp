#include "formats/tiff_description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <inward/error.hpp>

#include "formats/text.hpp"
#include "formats/volume.hpp"

namespace inward {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

// What is between `before` and the next of `ends`. It is empty if there is no `before`.
std::string_view between(std::string_view text, std::string_view before, std::string_view ends) {
  const std::size_t at = text.find(before);
  if (at == nowhere) return {};
  text.remove_prefix(at + before.size());
  return text.substr(0, text.find_first_of(ends));
}

double size_or(std::string_view text, double otherwise) {
  const double size = std::abs(parse_number(text).value_or(0));
  return size > 0 && std::isfinite(size) ? size : otherwise;
}

// Programs call the one axis of a plain stack by any of these names, but only slices have a spacing for sure.
void count_planes(TiffDescription& found, double slices, double channels, double frames,
                  std::string_view name) {
  found.planes = slices * channels * frames;
  if (found.planes != std::max({slices, channels, frames})) {
    throw Error(
        fmt::format("{}: it has {} slices, {} channels and {} time points; save one channel at one time",
                    name, slices, channels, frames));
  }
  if (found.planes == slices) return;
  found.warnings.push_back(fmt::format("{}: its {} {} are taken for the slices of a volume", name,
                                       found.planes, channels > 1 ? "channels" : "time points"));
}

TiffDescription from_imagej(std::string_view text, std::string_view name) {
  const auto value = [&](std::string_view key) { return between(text, fmt::format("\n{}=", key), "\r\n"); };
  TiffDescription found{.may_share_directory = true, .unit = unit_name(value("unit"))};
  count_planes(found, size_or(value("slices"), 1), size_or(value("channels"), 1), size_or(value("frames"), 1),
               name);
  found.planes = size_or(value("images"), found.planes);
  const auto scale = [&](const char* key) { return unit_ratio(unit_name(value(key)), found.unit); };
  // ImageJ leaves out a spacing of 1.
  found.spacing[0] = size_or(value("spacing"), found.unit.empty() ? 0 : 1) * scale("zunit");
  if (!found.unit.empty()) found.tag_scale = {scale("yunit"), 1};
  if (!value("cf").empty()) {
    found.warnings.push_back(fmt::format(
        "{}: its values are read as they are stored, without ImageJ's calibration; to apply that, "
        "save the image as 32-bit",
        name));
  }
  return found;
}

// The attributes of each element Pixels, in any namespace.
std::vector<std::string> pixels_elements(std::string_view xml) {
  std::vector<std::string> elements;
  for (std::size_t at = 0; (at = xml.find('<', at)) != nowhere;) {
    std::string tag(xml.substr(at + 1, xml.find_first_of("<>", at + 1) - at - 1));
    at += tag.size() + 1;
    std::ranges::replace_if(
        tag, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
    std::ranges::replace(tag, '\'', '"');
    const std::string_view element = std::string_view(tag).substr(0, tag.find(' '));
    if (element == "Pixels" || (element.ends_with(":Pixels") && element[0] != '/')) elements.push_back(tag);
  }
  return elements;
}

TiffDescription from_ome(std::string_view xml, int samples, std::string_view name) {
  const std::vector<std::string> images = pixels_elements(xml);
  if (images.empty()) return {};
  if (images.size() > 1)
    throw Error(fmt::format("{}: it describes {} images; save the one that you want", name, images.size()));
  const auto value = [&](std::string_view key) {
    return between(images[0], fmt::format(" {}=\"", key), "\"");
  };
  TiffDescription found;
  count_planes(found, size_or(value("SizeZ"), 1), std::ceil(size_or(value("SizeC"), 1) / samples),
               size_or(value("SizeT"), 1), name);
  for (int axis = 2; axis >= 0; --axis) {
    const std::string key = fmt::format("PhysicalSize{}", "ZYX"[axis]);
    if (size_or(value(key), 0) == 0) continue;
    const std::string unit = value(key + "Unit").empty() ? "um" : unit_name(value(key + "Unit"));
    if (found.unit.empty()) found.unit = unit;
    found.spacing[axis] = size_or(value(key), 0) * unit_ratio(unit, found.unit);
  }
  return found;
}

// As in {"shape": [5, 6, 7]}.
TiffDescription from_tifffile(std::string_view json, int samples, std::string_view name) {
  const std::string_view list = between(json, "\"shape\": [", "]");
  std::vector<double> shape;
  for (std::size_t at = 0; at < list.size(); at = std::min(list.find(',', at), list.size()) + 1) {
    if (const double extent = size_or(list.substr(at, list.find(',', at) - at), 1); extent > 1)
      shape.push_back(extent);
  }
  const std::size_t in_page = samples > 1 ? 3 : 2;
  if (shape.size() > in_page + 1)
    throw Error(fmt::format("{}: its shape is {}; save one volume of three axes", name, excerpt(list)));
  return {.planes = shape.size() > in_page ? shape[0] : 1,
          .may_share_directory = json.find("\"truncated\": true") != nowhere};
}

}  // namespace

TiffDescription parse_tiff_description(std::string_view text, int samples, std::string_view name) {
  if (text.starts_with("ImageJ=") || text.starts_with("SCIFIO=")) return from_imagej(text, name);
  if (text.find("OME") != nowhere && trim(text).starts_with('<')) return from_ome(text, samples, name);
  return text.starts_with('{') ? from_tifffile(text, samples, name) : TiffDescription();
}

// With "images=", ImageJ would take the planes to lie end to end, and libtiff puts directories between them.
std::string encode_tiff_description(std::span<const std::size_t> shape, std::span<const double> spacing,
                                    std::string_view unit) {
  std::string text = "ImageJ=1.11a\n";
  if (shape.size() == 3) text += fmt::format("slices={}\nspacing={}\n", shape[0], spacing[0]);
  return unit.empty() ? text : fmt::format("{}unit={}\n", text, unit);
}

}  // namespace inward
