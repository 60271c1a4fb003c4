#include "commands/solve/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "commands/solve/outputs.hpp"
#include "formats/output.hpp"
#include "pictures/page.hpp"
#include "scheme/diagnosis.hpp"

namespace inward {

namespace {

using Numbers = std::vector<double>;

// Below this share of the largest, values are drawn alike.
constexpr double least_share = 1e-6;

Numbers logarithms(Numbers values) {
  double least = 1e-300;
  for (const double value : values) {
    if (std::isfinite(value)) least = std::max(least, least_share * std::abs(value));
  }
  for (double& value : values) value = std::log10(std::max(std::abs(value), least));
  return values;
}

// In degrees from the x-axis, in the plane of x and y. It is NaN where there is no direction.
Numbers angles(std::span<const Series> components) {
  Numbers degrees(components[0].numbers.size());
  for (std::size_t node = 0; node < degrees.size(); ++node) {
    const double x = components[0].numbers[node], y = components.size() > 1 ? components[1].numbers[node] : 0;
    degrees[node] = x == 0 && y == 0 ? NAN : std::atan2(y, x) * 180 / std::numbers::pi;
  }
  return degrees;
}

std::string draw(const Problem& problem, const std::vector<Series>& arrays, PictureFormat format) {
  const auto named = [&](const char* name) -> const Numbers& {
    return std::ranges::find(arrays, name, &Series::name)->numbers;
  };
  const auto count_set_by = [&](SetBy cause) {
    return std::ranges::count(named("set_by"), static_cast<double>(cause));
  };
  const Numbers degrees = angles(std::span(arrays).last(problem.domain.dimension));
  // A scheme without directions has no test either.
  const bool has_directions = !std::ranges::all_of(degrees, [](double angle) { return std::isnan(angle); });
  const int columns = problem.domain.dimension == 3 ? 1 : 3, figures = has_directions ? 5 : 3;
  Page page(format, columns, (figures + columns - 1) / columns);
  const auto add = [&](Numbers values, const std::string& title, const char* label) {
    for (std::size_t node = 0; node < values.size(); ++node) {
      if (problem.roles[node] != Role::unknown) values[node] = NAN;
    }
    draw_field(problem, values, {.title = title, .value_label = label, .has_level_lines = false}, page);
  };

  const auto unreached_count = count_set_by(SetBy::nothing), test_count = count_set_by(SetBy::test);
  draw_field(
      problem, named("u"),
      {.title = unreached_count > 0 ? fmt::format("Last iterate: {} nodes not reached", unreached_count)
                                    : "Last iterate"},
      page);
  const bool has_gaps = std::ranges::count(named("residual"), -HUGE_VAL) > 0;
  add(logarithms(named("residual")),
      has_gaps ? "Residual, blank where no direction passes the test" : "Residual", "log10 |S_h|");
  add(logarithms(named("change")), "Change in one more step", "log10 |T(u) - u|");
  if (!has_directions) return page.finish();
  add(degrees, "Chosen direction", "degrees from the x-axis");
  Numbers by_test = named("set_by");
  for (double& cause : by_test)
    cause = cause == static_cast<double>(SetBy::nothing) ? NAN : cause == static_cast<double>(SetBy::test);
  add(by_test, fmt::format("Set by the test: {} of {} nodes", test_count, problem.unknown_count),
      "0: the equation, 1: the test");
  return page.finish();
}

}  // namespace

void check_diagnostics_format(const std::filesystem::path& path, const Domain& domain) {
  if (const std::string extension = extension_of(path, "");
      extension == ".npy" || is_volume_format(extension)) {
    throw Error(fmt::format("--diagnostics {}: {} holds only one array; use .csv, .vtk, {}, .png or .svg",
                            path.string(), extension, domain.is_grid() ? ".vti" : ".vtp"));
  }
  check_format("--diagnostics", path, domain);
}

void write_diagnostics(const std::filesystem::path& path, const Problem& problem,
                       const std::vector<Series>& arrays) {
  if (const std::optional<PictureFormat> format = picture_format(path))
    return write_whole(path, draw(problem, arrays, *format));
  std::vector<NamedValues> named;
  named.reserve(arrays.size());
  for (const Series& array : arrays) named.push_back({array.name, array.numbers});
  write_whole(path, encode_arrays(path, problem.domain, named));
}

}  // namespace inward
