#include "properties/combinations.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>
#include <set>

namespace properties {

namespace {

using support::Flags;
using Json = nlohmann::json;

constexpr std::size_t cloud_size = 48;

std::vector<std::size_t> shape_of(const Combination& c) {
  if (!c.on_grid) return {cloud_size};
  return c.dimension == 2 ? std::vector<std::size_t>{8, 7} : std::vector<std::size_t>{4, 4, 3};
}

// least + (most - least) times a uniform number at each node. Each `stream` has its own numbers.
inward::Array noise(const Combination& c, int stream, double least, double most) {
  std::size_t count = 1;
  for (const std::size_t extent : shape_of(c)) count *= extent;
  inward::Array array = support::uniform_cloud(count, 1, 8 * c.seed + stream);
  for (double& value : array.values) value = least + (most - least) * value;
  array.shape = shape_of(c);
  return array;
}

// Adds up to `most` at half the nodes.
void raise(inward::Array& array, const Combination& c, double most) {
  const inward::Array rise = noise(c, 0, -most, most);
  for (std::size_t i = 0; i < rise.values.size(); ++i) array.values[i] += std::max(0.0, rise.values[i]);
}

// The pairs of points that are near in the maximum norm.
inward::Array edges(const inward::Array& points) {
  const std::size_t rank = points.shape[1];
  std::vector<double> ends;
  for (std::size_t i = 0; i < cloud_size; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      double distance = 0;
      for (std::size_t axis = 0; axis < rank; ++axis)
        distance =
            std::max(distance, std::abs(points.values[i * rank + axis] - points.values[j * rank + axis]));
      if (distance < 0.2 * rank) ends.insert(ends.end(), {static_cast<double>(i), static_cast<double>(j)});
    }
  }
  return {{ends.size() / 2, 2}, ends};
}

// Parameters that a plugin cannot do without, or that keep it small. Any other plugin has its defaults.
std::string spec(const std::string& name, const Combination& c, const Change& change) {
  if (name == "window") return "window:width=5";
  if (name == "knn") return c.on_grid && c.dimension == 3 ? "knn:k=80" : "knn:k=20";
  if (name == "surround") return "surround:cones=16";
  if (name == "radius")
    return "radius:outer=" + std::to_string(change.length * (c.dimension == 2 ? 0.42 : 0.8));
  if (name == "ring" || name == "directions") return name + (c.dimension == 2 ? ":count=16" : ":count=26");
  if (name == "analytic")
    return "analytic:mass=" + std::to_string(change.height * (change.raise_source ? 1.5 : 1));
  return name;
}

const Json& catalog() {
  static const Json list = Json::parse(inward::plugins());
  return list;
}

bool lists(const Json& list, const Json& entry) {
  return std::find(list.begin(), list.end(), entry) != list.end();
}

// A refusal is slow, since it looks for a combination that would work, so each pair is refused only once.
using Misfits = std::set<std::pair<std::string, std::string>>;

void add_if_it_assembles(Combination c, std::vector<Solved>& solved, Misfits& misfits) {
  if (misfits.contains({c.equation, c.stencil}) || misfits.contains({c.equation, c.integral})) return;
  // FNV-1a, so that a new plugin changes no other combination's problem.
  c.seed = 14695981039346656037U;
  for (const char letter : c.title()) c.seed = (c.seed ^ static_cast<unsigned char>(letter)) * 1099511628211U;
  try {
    solved.push_back({c, support::solve(problem(c))});
  } catch (const inward::Error& error) {
    const std::string message = error.what();
    for (const std::string& partner : {c.stencil, c.integral}) {
      if (message.find("'" + partner + "' does not provide") != std::string::npos)
        misfits.emplace(c.equation, partner);
    }
    if (!is_refusal(error)) FAIL_CHECK(c.title(), ": ", message);
  }
}

// The directions and neighbours of `tukey` follow the density's moments, monte-carlo draws from it, and a
// sample's smoothing follows its spread. A density of another shape makes another scheme, for which no order
// holds.
bool follows_density(const Combination& c) {
  return c.integral == "monte-carlo" || (c.equation == "tukey" && c.stencil == "directions") ||
         (c.neighborhood == "fan" && !c.integral.empty()) ||
         (c.equation == "tukey-classic" && c.integral == "projection" && !c.on_grid);
}

}  // namespace

std::vector<std::string> names(const std::string& kind, bool on_grid, std::size_t dimension) {
  std::vector<std::string> found;
  for (const Json& plugin : catalog()) {
    if (plugin["kind"] == kind && lists(plugin["domains"], on_grid ? "grids" : "clouds") &&
        dimension >= plugin["min_dimension"] &&
        (plugin["max_dimension"].is_null() || dimension <= plugin["max_dimension"])) {
      found.push_back(plugin["name"]);
    }
  }
  return found;
}

bool needs_integral(const std::string& equation) {
  const auto named = [&](const Json& plugin) {
    return plugin["kind"] == "equation" && plugin["name"] == equation;
  };
  return !std::find_if(catalog().begin(), catalog().end(), named)->at("partners").at(0)["integral"].is_null();
}

bool is_refusal(const inward::Error& error) {
  const auto says = [&](const char* words) { return std::strstr(error.what(), words) != nullptr; };
  // A tiny cloud may have a point that no chord passes through.
  if (says("no neighbours on one side")) return true;
  return error.status() == inward::Status::bad_input && !says(" failed at ") &&
         (says("This would work: ") || says("; use --neighborhood"));
}

std::string Combination::title() const {
  return equation + " " + neighborhood + " " + stencil + " " + integral + " on a " +
         std::to_string(dimension) + (on_grid ? "-D grid" : "-D cloud");
}

Flags problem(const Combination& c, const Change& change) {
  Flags flags = {{"equation", c.equation},
                 {"neighborhood", spec(c.neighborhood, c, change)},
                 {"stencil", spec(c.stencil, c, change)},
                 {"box", "0:" + std::to_string(change.length)},
                 {"tolerance", 1e-9}};
  if (!c.integral.empty()) flags.push_back({"integral", spec(c.integral, c, change)});

  const auto level = [](std::span<const double> x) {
    double sum = 0;
    for (std::size_t axis = 0; axis < x.size(); ++axis) sum += std::pow(x[axis] - 0.47, 2) * (1 + 0.2 * axis);
    return 0.12 * x.size() - sum;
  };
  if (c.on_grid) {
    flags = flags + Flags{{"domain", support::on_grid(shape_of(c), level)}};
  } else {
    inward::Array points = support::uniform_cloud(cloud_size, c.dimension, c.seed);
    // With too thin a boundary on a cloud, no direction passes the test and there is no solution.
    flags.push_back(
        {"domain", support::on_cloud(points, [&](auto x) { return level(x) - 0.06 * x.size(); })});
    if (c.neighborhood == "graph") flags.push_back({"file", edges(points)});
    for (double& coordinate : points.values) coordinate *= change.length;
    flags.push_back({"points", points});
  }

  inward::Array boundary = noise(c, 1, -0.01, 0.01), source = noise(c, 2, 0.5, 1.5);
  if (change.raise_boundary) raise(boundary, c, 0.02);
  if (change.raise_source && !follows_density(c)) raise(source, c, 1);
  const double factor = change.raise_source && follows_density(c) ? 1.5 : 1;
  for (double& value : boundary.values) value = change.height * change.boundary_factor * value + change.shift;
  for (double& value : source.values) value *= factor * change.height;
  return flags + Flags{{"boundary-values", boundary}, {c.integral.empty() ? "rhs" : "density", source}};
}

const std::vector<Solved>& combinations() {
  static const std::vector<Solved> all = [] {
    std::vector<Solved> solved;
    for (const auto& [on_grid, dimension] : {std::pair{true, 2UL}, {true, 3}, {false, 2}, {false, 3}}) {
      Misfits misfits;
      for (const std::string& equation : names("equation", on_grid, dimension)) {
        const auto integrals =
            needs_integral(equation) ? names("integral", on_grid, dimension) : std::vector<std::string>{""};
        for (const std::string& neighborhood : names("neighborhood", on_grid, dimension)) {
          for (const std::string& stencil : names("stencil", on_grid, dimension)) {
            for (const std::string& integral : integrals)
              add_if_it_assembles({on_grid, dimension, equation, neighborhood, stencil, integral}, solved,
                                  misfits);
          }
        }
      }
    }
    return solved;
  }();
  return all;
}

std::vector<std::string> plugin_names() {
  std::vector<std::string> found;
  for (const Json& plugin : catalog()) found.push_back(plugin["name"]);
  return found;
}

}  // namespace properties
