#include "scheme/resolution.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

namespace inward {

namespace {

constexpr std::size_t nodes_sampled = 16;
constexpr int probes_in_all = 1024;

// Those of the directions, or else of the samples that span cones and chords.
std::vector<double> units_at(const Scheme& scheme, Node node) {
  const int rank = scheme.mesh.dimension(), count = scheme.mesh.neighbour_count(node);
  inward_layout layout = *scheme.stencils.at(node).layout;
  std::vector<double> offsets(static_cast<std::size_t>(count) * rank);
  scheme.mesh.offsets(node, offsets.data());
  if (!has_unit_vectors(layout)) {
    layout.behind = layout.ends;
    layout.direction_count = 2 * layout.chord_count;
  }
  std::vector<double> units(static_cast<std::size_t>(layout.direction_count) * rank);
  const inward_patch patch{sizeof patch, rank, INWARD_NO_NODE, count, offsets.data(), nullptr};
  for (int p = 0; p < layout.direction_count; ++p) direction_unit(layout, patch, p, &units[p * rank]);
  return units;
}

double angle_in_plane(const std::vector<double>& units) {
  std::vector<double> angles;
  for (std::size_t i = 0; i < units.size(); i += 2) angles.push_back(std::atan2(units[i + 1], units[i]));
  std::sort(angles.begin(), angles.end());
  double gap = angles.front() + 2 * std::numbers::pi - angles.back();
  for (std::size_t i = 1; i < angles.size(); ++i) gap = std::max(gap, angles[i] - angles[i - 1]);
  return gap / 2;
}

double probed_angle(const std::vector<double>& units, int rank, int probes, std::minstd_rand& random) {
  std::vector<double> probe(rank);
  double worst = 1;
  for (int i = 0; i < probes; ++i) {
    for (double& component : probe) component = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
    const double length = std::sqrt(std::inner_product(probe.begin(), probe.end(), probe.begin(), 0.0));
    double best = -1;
    for (std::size_t p = 0; p < units.size() && best < worst; p += rank) {
      best = std::max(best, std::inner_product(probe.begin(), probe.end(), &units[p], 0.0) / length);
    }
    worst = std::min(worst, best);
  }
  return std::acos(worst);
}

}  // namespace

Resolution measure_resolution(const Scheme& scheme) {
  const Mesh& mesh = scheme.mesh;
  Resolution resolution;
  resolution.h = scheme.stencils.spacing();
  const std::vector<Node> nodes = mesh.is_grid() ? std::vector<Node>{0} : mesh.unknowns();
  for (const Node node : nodes) {
    const NodeStencil& stencil = scheme.stencils.at(node);
    resolution.neighbours += mesh.neighbour_count(node);
    resolution.directions +=
        stencil.layout->chord_count > 0 ? 2 * stencil.layout->chord_count : stencil.layout->direction_count;
  }
  resolution.neighbours /= static_cast<double>(nodes.size());
  resolution.directions /= static_cast<double>(nodes.size());

  const bool shared = mesh.is_grid() || !scheme.stencils.shared_units().empty();
  const std::size_t sampled = shared ? 1 : std::min(nodes_sampled, nodes.size());
  const int probes = probes_in_all / static_cast<int>(sampled) / (mesh.dimension() > 8 ? 16 : 1);
  std::minstd_rand random(1);
  for (std::size_t i = 0; i < sampled; ++i) {
    const std::vector<double> units = units_at(scheme, nodes[(2 * i + 1) * nodes.size() / (2 * sampled)]);
    const double angle = units.empty()           ? std::numbers::pi
                         : mesh.dimension() == 2 ? angle_in_plane(units)
                                                 : probed_angle(units, mesh.dimension(), probes, random);
    resolution.angle = std::max(resolution.angle, angle);
  }
  return resolution;
}

}  // namespace inward
