#include "depth/pde_method.hpp"

#include <fmt/format.h>

#include "depth/halfspace_depth.hpp"
#include "loading/choice.hpp"

namespace inward {
namespace {

constexpr const char* usual_equation_name = "tukey";
constexpr const char* usual_boundary_share = "0.1";  // that of Calder, Park and Slepcev for MNIST

// In many dimensions every row is among the last few along some direction, and counts that small are mostly
// noise. In standard deviations; on MNIST and Fashion-MNIST a wider kernel gains little more.
constexpr double smoothing = 0.5;

// The error from the directions falls as the sample grows, so a small sample gets more, at a fixed cost.
std::ptrdiff_t direction_count(std::ptrdiff_t dimension, std::ptrdiff_t points, double effort) {
  const double least = dimension <= 2 ? 64 : dimension == 3 ? 256 : 1024;
  const double work = dimension <= 2 ? 5e5 : 1e6, most = dimension <= 2 ? 512 : 2048;
  const double count = effort * std::clamp(work / static_cast<double>(points), least, most);
  return 8 * static_cast<std::ptrdiff_t>(std::clamp(count / 8, 1.0, 8000.0));
}

void suit_equation(const Plugin& equation, PdeMethod& method, Journal& journal) {
  method.usual_equation = equation.name() == usual_equation_name;
  if ((equation.raw.traits & INWARD_NEEDS_NO_BOUNDARY) == 0 && !method.detects_boundary()) {
    method.options.set("detect-boundary", usual_boundary_share);
  }
  method.reads_density = (equation.raw.needs & (INWARD_PLANE | INWARD_MASS)) != 0;
  if (!method.reads_density) {
    journal.warn(fmt::format("{} reads no density, so pde_depth orders the rows and is not a share of them",
                             equation.title()));
  }
}

}  // namespace

bool PdeMethod::smooths(std::ptrdiff_t dimension) const {
  return usual_equation && dimension > most_searched_dimensions && !options.texts().contains("integral");
}

Options PdeMethod::completed(std::ptrdiff_t dimension, std::ptrdiff_t points, double effort) const {
  Options whole = options;
  if (!usual_equation) return whole;
  const auto unless_given = [&](const char* key, const std::string& spec) {
    if (!options.texts().contains(key)) whole.set(key, spec);
  };
  unless_given("neighborhood", fmt::format("knn:k={}", std::min(usual_neighbours, points - 1)));
  unless_given("stencil", fmt::format("directions:count={}", direction_count(dimension, points, effort)));
  if (smooths(dimension)) whole.set("integral", fmt::format("projection:smoothing={}", smoothing));
  return whole;
}

PdeMethod read_pde_method(Settings& settings) {
  PdeMethod method;
  method.options.set("equation", usual_equation_name);
  for (const char* key : {"solver", "tolerance", "max-sweeps", "detect-boundary", "detect-neighbours"}) {
    if (settings.has(key)) method.options.set(key, settings.text(key));
  }
  for (const std::string& key : settings.extra_arrays()) method.options.set(key, *settings.array(key));
  const std::vector<std::filesystem::path> path = settings.paths("plugin-path");
  for (const auto& folder : path) method.options.add("plugin-path", folder.string());

  std::optional<Catalog> catalog;
  for (const auto kind : {INWARD_EQUATION, INWARD_NEIGHBORHOOD, INWARD_STENCIL, INWARD_INTEGRAL}) {
    if (!settings.has(kind_name(kind))) continue;
    if (!catalog) catalog.emplace(path, settings.journal());
    const Choice choice = choose(*catalog, kind, settings.text(kind_name(kind)), settings);
    method.options.set(kind_name(kind), choice.spec());
    for (const Argument& argument : choice.arguments) method.names_rows |= argument.source.array != nullptr;
    if (kind == INWARD_EQUATION) suit_equation(*choice.plugin, method, settings.journal());
  }
  return method;
}

}  // namespace inward
