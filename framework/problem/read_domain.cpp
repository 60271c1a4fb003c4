#include "problem/read_domain.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/png.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"
#include "problem/volume_mask.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

// A shape that only touches the border covers less of it than this.
constexpr double most_border_share = 0.1;

// The values that "inside" lists; none for every value but 0; and nothing if it is no such list.
std::optional<std::vector<double>> parse_values(const std::string& text) {
  std::vector<double> values;
  if (text == "nonzero") return values;
  for (const std::string& piece : split(text, ',')) {
    const std::optional<double> value = parse_number(piece);
    if (!value) return std::nullopt;
    values.push_back(*value);
  }
  return values;
}

std::shared_ptr<const Array> mask_of(Array stored, const std::vector<double>& inside,
                                     const std::string& name) {
  for (const double value : inside) {
    if (comm().any(std::ranges::find(stored.values, value) != stored.values.end() || stored.values.empty()))
      continue;
    const auto [least, most] = std::ranges::minmax(stored.values);
    throw Error(fmt::format("--inside {}: {} has no such value; its values are from {} to {}", value, name,
                            comm().min(least), comm().max(most)));
  }
  for (double& value : stored.values) {
    const bool listed = std::ranges::find(inside, value) != inside.end();
    value = (inside.empty() ? value > 0 || value < 0 : listed) ? 0.5 : -0.5;
  }
  return std::make_shared<const Array>(std::move(stored));
}

DomainSource read_image(Settings& settings, const std::string& text) {
  const std::filesystem::path path = settings.input("domain", text);
  const std::string bytes = read_bytes(path), file = path.string(), inside = settings.text("inside");
  DomainSource source{{fmt::format("--domain {}", text), text, nullptr, true}, nullptr};
  StoredImage stored = parse_stored_values(bytes, file);
  const std::optional<std::vector<double>> values = inside.empty() ? std::nullopt : parse_values(inside);
  if (values || (inside.empty() && stored.holds_labels)) {
    source.level.array = mask_of(stored.values, values.value_or(std::vector<double>()), file);
  } else {
    Silhouette shape = parse_silhouette(bytes, file, inside);
    source.level.array = std::make_shared<const Array>(std::move(shape.level));
    source.outside_colour = shape.outside_colour;
    if (inside.empty() && (shape.border_share > most_border_share || shape.covers_corners)) {
      settings.journal().warn(fmt::format(
          "the border of {} is mixed: {:.0f}% of it is {}, which is taken for the outside; if that is the "
          "shape, give --inside {}",
          file, 100 * (1 - shape.border_share), shape.outside_colour, shape.outside_colour));
    }
  }
  if (values || stored.has_hard_edges)
    source.labels = std::make_shared<const Array>(std::move(stored.values));
  return source;
}

}  // namespace

DomainSource read_domain(Settings& settings) {
  FieldSource level{"--domain", "", settings.array("domain")};
  if (!level.array) {
    const std::string text = settings.text("domain");
    if (lower_case(text).ends_with(".png") && !comm().is_mpi()) return read_image(settings, text);
    level = read_field(settings, "domain", text, level.name);
  }
  DomainSource source{level, level.array};
  if (!settings.has("inside")) {
    // A scan has no negative values to put its boundary between voxels, so it is a mask or labels.
    if (level.voxels && std::ranges::none_of(level.array->values, [](double value) { return value < 0; })) {
      warn_of_doubtful_mask(*level.array, level.name, settings.journal());
      source.level.array = mask_of(*level.array, {}, level.name);
    }
    return source;
  }
  const std::optional<std::vector<double>> values = parse_values(settings.text("inside"));
  if (!level.array) throw Error("--inside is for a --domain that is an image or an array");
  if (!values) {
    throw Error(fmt::format("--inside must be numbers or 'nonzero' for an array, not {}",
                            excerpt(settings.text("inside"))));
  }
  source.level.array = mask_of(*level.array, *values, level.name);
  return source;
}

}  // namespace inward
