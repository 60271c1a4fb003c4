#include "commands/depth/pde_method.hpp"

#include <fmt/format.h>

#include <cmath>

#include "commands/depth/halfspace_depth.hpp"
#include "plugin/choice.hpp"

namespace inward {
namespace {

constexpr const char* usual_equation_name = "tukey";
constexpr const char* usual_boundary_share = "0.1";  // that of Calder, Park and Slepcev for MNIST

// In many dimensions every row is among the last few along some direction, and counts that small are mostly
// noise. In standard deviations; on MNIST a narrower kernel picks less alike images as the deepest.
constexpr double smoothing = 1;

// The error from the directions falls as the sample grows, so a small sample gets more, at a fixed cost.
std::ptrdiff_t direction_count(std::ptrdiff_t dimension, std::ptrdiff_t points, double effort) {
  const double least = dimension <= 2 ? 64 : dimension == 3 ? 256 : 1024;
  const double work = dimension <= 2 ? 5e5 : 1e6, most = dimension <= 4 ? 8192 : 2048;
  const double count = effort * std::clamp(work / static_cast<double>(points), least, most);
  return 8 * static_cast<std::ptrdiff_t>(std::clamp(count / 8, 1.0, 8000.0));
}

// Neighbours that lie almost in the plane are left out. In many dimensions most do, with sines of about
// 1 / sqrt(d), and paths through them would drain the depth. In a large sample they make the nodes of a level
// wait for one another, which doubles the solver's work and more as the sample grows. The outline of
// `surround` cures both, and a margin would only hide it.
double margin(std::ptrdiff_t dimension, std::ptrdiff_t points) {
  constexpr std::ptrdiff_t large = 5000;
  if (dimension <= 3) return points > large ? 0.5 : 0;
  return std::min(0.3, 1 / std::sqrt(dimension));
}

void detect_boundary_by_default(PdeMethod& method) {
  if (!method.detects_boundary()) method.options.set("detect-boundary", usual_boundary_share);
}

void suit_equation(const Plugin& equation, PdeMethod& method, Journal& journal) {
  method.usual_equation = equation.name() == usual_equation_name;
  if ((equation.raw.traits & INWARD_NEEDS_NO_BOUNDARY) == 0) detect_boundary_by_default(method);
  method.reads_density = (equation.raw.needs & (INWARD_PLANE | INWARD_MASS)) != 0;
  if (!method.reads_density) {
    journal.warn(fmt::format("{} reads no density, so pde_depth orders the rows and is not a share of them",
                             equation.title()));
  }
}

}  // namespace

// A small sample gets more, at a fixed cost. A cluster hides its far side from the cones of another, and the
// outline shows it: without that, a row between two clusters can lose a third of its depth.
UsualNeighbours usual_neighbours(std::ptrdiff_t dimension, std::ptrdiff_t points) {
  const auto share = [&](std::ptrdiff_t work, std::ptrdiff_t least, std::ptrdiff_t most) {
    return static_cast<int>(std::clamp(work / points, least, most));
  };
  if (dimension > 4) return {.k = std::min(share(60'000, 30, 120), static_cast<int>(points) - 1)};
  return {.cones = share(100'000, dimension <= 2 ? 12 : 16, 128), .outline = share(1'000'000, 48, 1024)};
}

bool PdeMethod::smooths(std::ptrdiff_t dimension) const {
  return usual_equation && dimension > most_searched_dimensions && !options.texts().contains("integral");
}

Options PdeMethod::completed(std::ptrdiff_t dimension, std::ptrdiff_t points, double effort) const {
  Options whole = options;
  if (!usual_equation) return whole;
  const auto unless_given = [&](const char* key, const std::string& spec) {
    if (!options.texts().contains(key)) whole.set(key, spec);
  };
  const auto [k, cones, outline] = usual_neighbours(dimension, points);
  unless_given("neighborhood", cones > 0 ? fmt::format("surround:cones={},outline={},inner=0", cones, outline)
                                         : fmt::format("knn:k={}", k));
  const bool outlined = cones > 0 && !options.texts().contains("neighborhood");
  unless_given("stencil",
               fmt::format("directions:count={},margin={:.2g}", direction_count(dimension, points, effort),
                           outlined ? 0 : margin(dimension, points)));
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
    // Without a boundary a front starts only where nothing is behind, and a neighbour's own offset has it
    // behind.
    if (kind == INWARD_STENCIL && (choice.plugin->raw.provides & INWARD_SHARED) == 0)
      detect_boundary_by_default(method);
  }
  return method;
}

}  // namespace inward
