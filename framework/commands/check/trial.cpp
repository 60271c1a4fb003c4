#include "commands/check/trial.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "commands/check/random.hpp"
#include "commands/check/vectors.hpp"
#include "problem/shape.hpp"

namespace inward::checking {

namespace {

constexpr OptionInfo trial_options[] = {{"equation"}, {"neighborhood"}, {"stencil"}, {"quasiconcave"},
                                        {"grid"},     {"points"},       {"box"},     {"domain"},
                                        {"density"},  {"weights"},      {"integral"}};

// Unequal spacings come from a longer side, or in the wide box from more nodes.
double stretch_of(const Scene& scene, int axis) { return scene.uneven && axis == 1 ? 1.25 : 1; }
double side_of(const Scene& scene, int axis) { return scene.wide ? 2 : scene.side * stretch_of(scene, axis); }
double centre_of(const Scene& scene, int axis) {
  return scene.wide ? 0 : scene.centre.empty() ? 0.5 : scene.centre[axis];
}

std::string shape_of(const Scene& scene) {
  std::vector<long> extents(scene.dimension);
  for (int axis = 0; axis < scene.dimension; ++axis)
    extents[axis] = std::lround(scene.extent * (scene.wide ? stretch_of(scene, axis) : 1));
  return fmt::to_string(fmt::join(extents, "x"));
}

std::string box_of(const Scene& scene) {
  std::vector<std::string> ranges(scene.dimension);
  for (int axis = 0; axis < scene.dimension; ++axis) {
    const double centre = centre_of(scene, axis), half = side_of(scene, axis) / 2;
    ranges[axis] = fmt::format("{}:{}", centre - half, centre + half);
  }
  return fmt::format("{}", fmt::join(ranges, ","));
}

// The nodes in the order of their distance from the middle of the box, up to `count` of them.
std::vector<std::uint32_t> from_the_middle(const Domain& domain, std::size_t count) {
  std::vector<std::pair<double, std::uint32_t>> ranked(domain.count);
  Point x(domain.dimension);
  for (std::uint32_t node = 0; node < domain.count; ++node) {
    domain.position(node, x.data());
    add_scaled(x, domain.lower, -0.5);
    add_scaled(x, domain.upper, -0.5);
    ranked[node] = {dot(x, x), node};
  }
  std::partial_sort(ranked.data(), ranked.data() + count, ranked.data() + ranked.size());
  std::vector<std::uint32_t> nodes(count);
  for (std::size_t i = 0; i < count; ++i) nodes[i] = ranked[i].second;
  return nodes;
}

// The inner four fifths of the points are the unknowns.
Array level_of(const Array& points) {
  const Domain cloud = make_cloud(std::make_shared<const Array>(points));
  Array level{{cloud.count}, std::vector<double>(cloud.count, -1)};
  for (const std::uint32_t node : from_the_middle(cloud, (4 * cloud.count + 1) / 5)) level.values[node] = 1;
  return level;
}

}  // namespace

std::string Scene::name() const {
  return fmt::format("{}-D {}{}{}", dimension, grid ? "grid" : "cloud", uneven ? " of unequal spacings" : "",
                     wide ? " from -1 to 1" : "");
}

// An integral needs enough nodes to resolve a density.
int usual_extent(const Plugin& plugin, bool grid, int dimension) {
  if (plugin.raw.kind == INWARD_INTEGRAL) return dimension == 1 ? 256 : dimension == 2 ? 48 : grid ? 20 : 16;
  return dimension <= 2 ? 20 : grid ? 16 : 9;
}

Options equation_options(const Exam& exam) {
  Options options;
  options.set("equation", exam.spec);
  for (const char* key : {"neighborhood", "stencil", "integral"}) {
    if (!exam.option(key).empty()) options.set(key, exam.option(key));
  }
  return options;
}

Array cloud_of(const Exam& exam, const Scene& scene) {
  if (exam.options.arrays().contains("points")) return *exam.options.arrays().at("points");
  const auto count = static_cast<std::size_t>(std::pow(scene.extent, std::min(scene.dimension, 3)));
  Array points{{count, static_cast<std::size_t>(scene.dimension)}, {}};
  Random random;
  for (std::size_t row = 0; row < count; ++row) {
    const Point even = spread_point(row, scene.dimension);
    for (int axis = 0; axis < scene.dimension; ++axis) {
      const double share = std::fmod(even[axis] + random.uniform(0, 0.5 / scene.extent), 1.0);
      points.values.push_back(centre_of(scene, axis) + (share - 0.5) * side_of(scene, axis));
    }
  }
  return points;
}

Trial::Trial(const Exam& exam, const Scene& scene, Options options)
    : catalog_(exam.catalog), journal_(exam.journal.quiet()) {
  if (scene.grid) {
    options.set("grid", shape_of(scene));
  } else {
    const Array points = cloud_of(exam, scene);
    options.set("points", points);
    if (!options.texts().contains("domain")) options.set("domain", level_of(points));
  }
  if (!exam.options.arrays().contains("points")) options.set("box", box_of(scene));
  if (!scene.quasiconcave) options.set("quasiconcave", "off");
  problem_ = read_problem(settings_.emplace(options, trial_options, journal_));
  domain_nodes_ = problem_.domain.raw();
  setup_.quasiconcave = scene.quasiconcave ? 1 : 0;
  setup_.domain = &domain_nodes_;
  setup_.thickness = thickness(problem_);
}

std::vector<std::uint32_t> Trial::inner_nodes(std::size_t count) const {
  const std::vector<std::uint32_t> middle =
      from_the_middle(domain(), std::min<std::size_t>((domain().count + 4) / 5, 2000));
  std::vector<std::uint32_t> nodes(std::min(count, middle.size()));
  for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = middle[i * middle.size() / nodes.size()];
  return nodes;
}

void Trial::attach_measure() {
  measure_ = make_measure(problem_, journal_);
  if (measure_.nodes) measure_nodes_ = measure_.nodes->raw();
  setup_.measure = measure_.nodes ? &measure_nodes_ : &domain_nodes_;
  setup_.masses = measure_.masses.data();
}

std::unique_ptr<Instance> Trial::make(std::uint32_t kind, const std::string& spec) {
  const Choice choice = choose(catalog_, kind, spec, settings());
  if (!choice.plugin->suits(domain().is_grid(), domain().dimension))
    throw Error(fmt::format("{} runs only on {}", choice.plugin->title(), choice.plugin->range()));
  return std::make_unique<Instance>(choice, setup_, journal_);
}

}  // namespace inward::checking
