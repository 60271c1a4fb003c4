#include "scheme/accuracy.hpp"

#include <fmt/format.h>
#include <Eigen/Cholesky>

#include <numbers>
#include <numeric>

#include "options/words.hpp"
#include "plugin/partners.hpp"
#include "problem/shape.hpp"
#include "solver/iteration.hpp"

namespace inward {

namespace {

// An estimate of the relative error that calls for a warning. The estimates are rough, and with these no
// combination in tests/properties/accuracy.cpp is off by 10% in silence.
constexpr double most_from_directions = 0.03, most_from_facets = 0.05, most_from_arms = 0.08;
// A backward difference is then short by 1 - cos(angle), which is 13% at worst.
constexpr double most_degrees = 30;
// The error from the arms is up to about twice their length over the domain's thickness.
constexpr double short_arm = 0.04;
// A neighborhood that reaches beyond this many cells is taken to be one that widens as the root of h.
constexpr double most_fixed_cells = 5;
// On a cloud, the longest arm as a share of the thickness.
constexpr double long_arm = 0.18;
// Interpolation puts an error of about 3 / k into a second difference over a ball of k points.
constexpr double fewest_in_ball = 100;
// A fit, to within a factor of 3, of `tukey` with `wide` on three ellipses, with 3000 and 20 000 points.
constexpr double steps_in_walk = 3;
constexpr std::size_t nodes_sampled = 32;

// Over all processes.
double median(std::vector<double> values) {
  values = comm().join(std::move(values));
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
  const std::vector<Node> nodes = sample_of_unknowns(scheme.graph(), nodes_sampled);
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
  return comm().sum(difference) / comm().sum(size) / ((widens ? std::numbers::sqrt2 : 2) - 1);
}

// The shortest and the longest arm, each as a median over some nodes.
std::pair<double, double> arm_lengths(const Scheme& scheme) {
  NodeGeometry geometry(scheme);
  std::vector<double> shortest, longest;
  for (const Node node : scheme.mesh.some_unknowns(nodes_sampled)) {
    geometry.load(node);
    if (geometry.neighbour_count() == 0) continue;
    const auto [least, most] = std::ranges::minmax(std::span(geometry.lengths(), geometry.neighbour_count()));
    shortest.push_back(least);
    longest.push_back(most);
  }
  return {median(shortest), median(longest)};
}

// Some of the nodes where u is above its mean. They fill a typical level set.
std::vector<Node> high_nodes(const Mesh& mesh, const std::vector<double>& u) {
  std::vector<Node> nodes = sample_of_unknowns(mesh, 16 * nodes_sampled);
  std::erase_if(nodes, [&](Node node) { return !is_reached(u[node]); });
  double sum = 0;
  for (const Node node : nodes) sum += u[node];
  const double mean = comm().sum(sum) / comm().sum(static_cast<double>(nodes.size()));
  std::erase_if(nodes, [&](Node node) { return u[node] <= mean; });
  return nodes;
}

// The mean of 1 / cos(a) - 1 over some of the nodes, where a is the angle from the nearest direction to the
// normal of the ellipsoid with this scatter. It is measured after the ellipsoid has been made round.
double excess_width(const Scheme& scheme, const std::vector<Node>& nodes, const Eigen::Matrix3Xd& places,
                    const Eigen::Matrix3d& scatter) {
  const Eigen::LLT<Eigen::Matrix3d> frame(scatter);
  if (frame.info() != Eigen::Success) return 0;
  NodeGeometry geometry(scheme);
  double excess = 0;
  for (std::size_t k = 0; k < nodes_sampled && !nodes.empty(); ++k) {
    const std::size_t i = k * nodes.size() / nodes_sampled;
    const Eigen::Vector3d place = places.col(static_cast<Eigen::Index>(i));
    const Eigen::Vector3d normal = -frame.matrixL().solve(place).normalized();
    geometry.load(nodes[i]);
    double cosine = 0.5;  // one node with no direction near its normal must not outweigh the rest
    for (int p = 0; p < geometry.layout().direction_count; ++p) {
      Eigen::Vector3d unit = Eigen::Vector3d::Zero();
      direction_unit(geometry.layout(), geometry.patch(), p, unit.data());
      cosine = std::max(cosine, normal.dot((frame.matrixU() * unit).normalized()));
    }
    excess += (1 / cosine - 1) / nodes_sampled;
  }
  const auto count = static_cast<double>(nodes.size());
  return comm().sum(excess * (count / comm().sum(count)));
}

// With supporting planes, a level set becomes a polytope whose facets are normal to the stencil's directions.
// Its volume, like the integral of u, is too large by the dimension times its excess in width.
double error_from_facets(const Scheme& scheme, const std::vector<double>& u) {
  const Mesh& mesh = scheme.mesh;
  const int rank = mesh.dimension();
  const std::vector<Node> nodes = rank <= 3 ? high_nodes(mesh, u) : std::vector<Node>();
  const std::size_t count = comm().count(nodes.size());
  if (count < nodes_sampled) return 0;
  Eigen::Matrix3Xd places = Eigen::Matrix3Xd::Zero(3, std::ssize(nodes));
  for (Eigen::Index i = 0; i < places.cols(); ++i) {
    double buffer[max_grid_dimension];
    std::copy_n(mesh.position(nodes[i], buffer), rank, places.col(i).data());
  }
  Eigen::Vector3d sum = places.rowwise().sum();
  comm().add({sum.data(), 3});
  places.colwise() -= Eigen::Vector3d(sum / static_cast<double>(count));
  Eigen::Matrix3d scatter = places.lazyProduct(places.transpose());
  comm().add({scatter.data(), 9});
  scatter.diagonal().tail(3 - rank).setOnes();
  const double error = rank * excess_width(scheme, nodes, places, scatter);
  if (mesh.is_grid()) return error;

  // Where each node has its own directions, it adds its error to the worst of its neighbours' along the level
  // set. That spreads like a random walk, whose steps go as the square of the level set's width in arms.
  if (scheme.stencils.shared_units().empty()) {
    const double width = 2 * places.norm() / std::sqrt(static_cast<double>(places.cols()));
    return error * std::max(1.0, steps_in_walk * std::pow(width / arm_lengths(scheme).second, 2));
  }
  // A far cluster makes the level sets of a sample's depth thin, but their long facets have no point near
  // them.
  if (scheme.assembly.needs(INWARD_MASS))
    return std::min(error, rank * excess_width(scheme, nodes, places, Eigen::Matrix3d::Identity()));
  return error;
}

// The share by which f(x) misses the mean of f along the worst arm, as a median over some nodes.
double error_of_constant_rhs(const Scheme& scheme) {
  const Mesh& mesh = scheme.mesh;
  std::vector<double> errors;
  for (const Node node : mesh.some_unknowns(nodes_sampled)) {
    double worst = 0;
    for (int j = 0; j < mesh.neighbour_count(node); ++j) {
      if (!mesh.is_unknown(mesh.neighbour(node, j))) continue;
      const double here = scheme.rhs[mesh.entry(node)],
                   there = scheme.rhs[mesh.entry(mesh.neighbour(node, j))];
      if (here != there) worst = std::max(worst, std::abs(here - there) / (std::abs(here) + std::abs(there)));
    }
    errors.push_back(worst);
  }
  return median(errors);
}

// A cloud has no coarser version, so the lengths of its arms must tell. Returns what is wrong with them.
const char* fault_of_arms(const Scheme& scheme) {
  const auto [shortest, longest] = arm_lengths(scheme);
  const Assembly& assembly = scheme.assembly;
  if (scheme.second_order) {
    return std::pow(longest / shortest, scheme.mesh.dimension()) < fewest_in_ball
               ? "too short for a second difference"
               : nullptr;
  }
  // A supporting plane takes the worst arm, and not the best.
  if (assembly.has_trait(INWARD_TEST_IMPLIED)) return nullptr;
  const double size = thickness(assembly.problem());
  if (size <= 0 || longest <= long_arm * size) return nullptr;
  if (assembly.has_trait(INWARD_BOUNDARY_AT_NODES)) return "long for so thin a domain";
  // With a boundary between the nodes, a long arm errs only as f varies along it. An equation that reads f at
  // the neighbours takes it as constant only on the arms that the boundary cuts.
  const double share = assembly.needs(INWARD_NEIGHBOUR_RHS) ? std::min(longest / size, 1.0) : 1;
  return share * error_of_constant_rhs(scheme) > most_from_arms ? "long for an f that varies so quickly"
                                                                : nullptr;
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
  const bool planes = assembly.has_trait(INWARD_TEST_IMPLIED) && !scheme.second_order;
  if (const double error = planes ? error_from_facets(scheme, u) : 0; error > most_from_facets) {
    return journal.warn(fmt::format(
        "u may be off by {:.0f}%: {} have too few directions for level sets of this shape. Use more, "
        "as with --stencil directions:count=N",
        100 * std::min(error, 1.0), partners_of(assembly)));
  }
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
      degrees > most_degrees && !planes && !scheme.stencils.has_cones()) {
    return journal.warn(
        fmt::format("u may be off by 10% or more, however fine the grid: with {}, a gradient may be {:.0f} "
                    "degrees from the nearest direction. Use more directions",
                    partners_of(assembly), degrees));
  }
  // The mass of a slab is exact for an arm of any length.
  if (planes && assembly.needs(INWARD_MASS)) return;
  if (const double error = error_from_arms(scheme, u, coarse); error > most_from_arms) {
    journal.warn(
        fmt::format("u may be off by {:.0f}% with {}, to judge by the solution on a grid half as fine. "
                    "Refine the grid, or try other partners",
                    100 * error, partners_of(assembly)));
  }
}

}  // namespace inward
