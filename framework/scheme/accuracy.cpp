#include "scheme/accuracy.hpp"

#include <fmt/format.h>

#include <numbers>
#include <numeric>

#include "options/words.hpp"
#include "plugin/partners.hpp"
#include "problem/shape.hpp"

namespace inward {

namespace {

// An estimate of the relative error that calls for a warning. The estimates are rough, and with these no
// combination in tests/properties/accuracy.cpp is off by 10% in silence.
constexpr double most_from_directions = 0.03, most_from_arms = 0.08;
// A backward difference is then short by 1 - cos(angle), which is 13% at worst.
constexpr double most_degrees = 30;
// The error from the arms is up to about twice their length over the domain's thickness.
constexpr double short_arm = 0.04;
// A neighborhood that reaches beyond this many cells is taken to be one that widens as the root of h.
constexpr double most_fixed_cells = 5;
// On a cloud, the longest arm as a share of the thickness, where the error goes as its length or its square.
constexpr double long_arm = 0.18;
// Interpolation puts an error of about 3 / k into a second difference over a ball of k points.
constexpr double fewest_in_ball = 100;
constexpr std::size_t nodes_sampled = 32;

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

std::string partners_of(const Assembly& assembly) {
  return fmt::format("{} and {}", assembly.neighborhood().plugin().title(),
                     assembly.stencil().plugin().title());
}

// Whether the choice has the plugin and the parameters of the SPEC.
bool follows(const Choice& choice, const std::string& spec) {
  if (choice.plugin->name() != spec_name(spec)) return false;
  const auto pairs = [](const std::string& text) {
    const std::size_t colon = text.find(':');
    return colon == std::string::npos ? std::vector<std::string>() : split(text.substr(colon + 1), ',');
  };
  const std::vector<std::string> named = pairs(spec), chosen = pairs(choice.spec());
  for (std::size_t i = 0; i < choice.arguments.size(); ++i) {
    const inward_parameter& parameter = choice.plugin->parameters[i];
    const bool is_named = std::ranges::any_of(
        named, [&](const std::string& pair) { return pair.starts_with(parameter.name + std::string("=")); });
    if (!is_named && parameter.type <= INWARD_REAL && choice.arguments[i].number != parameter.number)
      return false;
  }
  return std::ranges::all_of(named,
                             [&](const std::string& pair) { return std::ranges::count(chosen, pair) > 0; });
}

// The test cannot tell apart the directions within the angle between two neighbours, and the one that needs
// the least slope wins. This is the median over some nodes of how much more the others need, on average.
double error_from_directions(const SchemeOperator& scheme, const std::vector<double>& u) {
  const std::vector<Node> nodes = scheme.graph().some_unknowns(nodes_sampled);
  std::vector<double> errors;
  std::vector<std::int32_t> room(scheme.scheme().stencils.most_directions() + spare_room);
  scheme.for_each(nodes, {u.data()}, [&](LocalSolver& local, std::size_t i) {
    const double t = u[nodes[i]];
    const Directions passing = local.test().passing(t, room.data());
    if (passing.empty() || !is_reached(t)) return;
    EquationCall& equation = local.site().select(passing);
    const double step = 1e-3 * (t - local.site().least_value());
    const std::span<const double> at_t = equation.residuals(t);
    const std::vector<double> before(at_t.begin(), at_t.end());
    const std::span<const double> after = equation.residuals(t + step);
    std::vector<double> slopes;
    for (std::size_t slot = 0; slot < passing.size(); ++slot) {
      const int behind = equation.site().layout->behind[passing[slot]];
      const double root = t - step * before[slot] / (after[slot] - before[slot]);
      const double slope = (root - equation.site().values[behind]) / equation.site().lengths[behind];
      if (slope > 0 && std::isfinite(slope)) slopes.push_back(slope);
    }
    if (slopes.empty()) return;
    const double mean =
        std::accumulate(slopes.begin(), slopes.end(), 0.0) / static_cast<double>(slopes.size());
    errors.push_back(1 - std::ranges::min(slopes) / mean);
  });
  return median(errors);
}

// The error goes as the length of the arms, so it follows from the solution on a grid half as fine.
double error_from_arms(const Scheme& scheme, const std::vector<double>& u, const CoarseSolution& coarse) {
  const Problem& problem = scheme.assembly.problem();
  const double longest =
      std::ranges::max(std::span(scheme.stencils.at(0).lengths, scheme.mesh.most_neighbours()));
  if (problem.has_walls || problem.initial || longest <= short_arm * thickness(problem)) return 0;
  const std::optional<std::vector<double>> other = coarse();
  if (!other) return 0;
  double difference = 0, size = 0;
  const double base = scheme.cuts.least_value();
  for (const Node node : scheme.mesh.unknowns()) {
    difference += std::abs(u[node] - (*other)[node]);
    size += std::abs(u[node] - base);
  }
  const bool widens = longest > most_fixed_cells * std::ranges::max(problem.domain.spacing);
  return difference / size / ((widens ? std::numbers::sqrt2 : 2) - 1);
}

// A cloud has no coarser version, so the lengths of its arms must tell. Returns what is wrong with them.
const char* fault_of_arms(const Scheme& scheme) {
  NodeGeometry geometry(scheme);
  std::vector<double> shortest, longest;
  for (const Node node : scheme.mesh.some_unknowns(nodes_sampled)) {
    geometry.load(node);
    if (geometry.neighbour_count() == 0) continue;
    const auto [least, most] = std::ranges::minmax(std::span(geometry.lengths(), geometry.neighbour_count()));
    shortest.push_back(least);
    longest.push_back(most);
  }
  const Assembly& assembly = scheme.assembly;
  if (scheme.second_order) {
    return std::pow(median(longest) / median(shortest), scheme.mesh.dimension()) < fewest_in_ball
               ? "too short for a second difference"
               : nullptr;
  }
  // A supporting plane takes the worst arm, and not the best. With one f and a boundary between the nodes, a
  // long arm is as good as a short one.
  if (assembly.has_trait(INWARD_TEST_IMPLIED)) return nullptr;
  if (!scheme.rhs.varies() && !assembly.has_trait(INWARD_BOUNDARY_AT_NODES)) return nullptr;
  const double size = thickness(assembly.problem());
  return size > 0 && median(longest) > long_arm * size ? "long for so thin a domain" : nullptr;
}

}  // namespace

void warn_of_inaccuracy(const SchemeOperator& scheme_operator, const std::vector<double>& u,
                        const Resolution& resolution, const CoarseSolution& coarse, Journal& journal) {
  const Scheme& scheme = scheme_operator.scheme();
  const Assembly& assembly = scheme.assembly;
  if (scheme.tested && !scheme.second_order && assembly.needs(INWARD_BEHIND) &&
      !assembly.has_trait(INWARD_ISOTROPIC)) {
    if (const double error = error_from_directions(scheme_operator, u); error > most_from_directions) {
      return journal.warn(fmt::format(
          "u may be off by {:.0f}% or more, however fine the nodes: F_h reads the direction p, which {} find "
          "only roughly. Use the slope of the supporting plane (x.plane_slope), with --stencil directions",
          100 * error, partners_of(assembly)));
    }
  }

  // The errors of an equation's first partners are known, and measuring them would slow down every run.
  const std::vector<Combination> rows = default_partners(assembly.equation().plugin(), scheme.mesh.domain());
  if (rows.empty() || (follows(assembly.neighborhood().choice(), rows[0].neighborhood) &&
                       follows(assembly.stencil().choice(), rows[0].stencil)))
    return;
  if (!scheme.mesh.is_grid()) {
    // A graph that the user gives is a part of the problem.
    const std::vector<inward_parameter>& parameters = assembly.neighborhood().plugin().parameters;
    if (std::ranges::count(parameters, std::uint32_t{INWARD_TABLE}, &inward_parameter::type) > 0) return;
    if (const char* fault = fault_of_arms(scheme)) {
      journal.warn(fmt::format("u may be off by 10% or more: with {}, the arms are {}. Try other partners",
                               partners_of(assembly), fault));
    }
    return;
  }
  if (const double degrees = resolution.angle * 180 / std::numbers::pi;
      degrees > most_degrees && !scheme.stencils.has_cones()) {
    return journal.warn(
        fmt::format("u may be off by 10% or more, however fine the grid: with {}, a gradient may be {:.0f} "
                    "degrees from the nearest direction. Use more directions",
                    partners_of(assembly), degrees));
  }
  if (const double error = error_from_arms(scheme, u, coarse); error > most_from_arms) {
    journal.warn(
        fmt::format("u may be off by {:.0f}% with {}, to judge by the solution on a grid half as fine. "
                    "Refine the grid, or try other partners",
                    100 * error, partners_of(assembly)));
  }
}

}  // namespace inward
