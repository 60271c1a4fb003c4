#include "scheme/scheme.hpp"

#include <fmt/format.h>

#include "mesh/reach.hpp"

namespace inward {

namespace {

NodeField at_nodes(const Mesh& mesh, const Field& field) {
  return {field.constant(), field.is_constant() ? std::vector<double>() : mesh.spread(field)};
}

Cuts find_cuts(Mesh& mesh, Assembly& assembly, Journal& journal) {
  assembly.release_neighborhood();
  Cuts cuts(mesh, assembly, journal);
  const bool walls = assembly.problem().has_walls;
  if (!assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) && (walls || !mesh.is_grid())) {
    if (cuts.rim().empty()) {
      throw Error(
          "no unknown node has a boundary node as a neighbour, so no front starts; make --domain 0 or less "
          "where one should");
    }
    const std::vector<Node> lost = cut_off_nodes(mesh, cuts);
    if (!lost.empty() && !walls) {
      const std::size_t parts = count_parts(mesh, lost);
      throw Error(
          fmt::format("no boundary node reaches {} of the points, in {} part{} of the graph of {}; one is "
                      "{}. Use a wider neighborhood, put a boundary node in each part, or remove them",
                      lost.size(), parts, parts == 1 ? "" : "s", assembly.neighborhood().plugin().title(),
                      mesh.describe(lost[0])));
    }
    if (!lost.empty()) {
      journal.warn(fmt::format("obstacles shut in {} nodes, whose values are inf; one is {}", lost.size(),
                               mesh.describe(lost[0])));
    }
    for (const Node node : lost) mesh.make_wall(node);
  }
  journal.lap("neighborhood");
  return cuts;
}

}  // namespace

Scheme::Scheme(Assembly& plugins, Journal& journal)
    : assembly(plugins),
      mesh(plugins, journal),
      cuts(find_cuts(mesh, plugins, journal)),
      stencils(mesh, plugins, journal) {
  const bool reads_rhs = !assembly.has_trait(INWARD_IGNORES_RHS);
  rhs = reads_rhs ? at_nodes(mesh, assembly.problem().rhs) : NodeField{1};
  for (const Field& field : assembly.fields()) fields.push_back(at_nodes(mesh, field));
  for (Node node = 0; node < mesh.size(); ++node) {
    if (mesh.role(node) != Role::unknown) continue;
    ++unknown_count;
    rhs_vanishes = rhs_vanishes || rhs[node] == 0;
  }
  floor =
      assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) ? std::min(0.0, cuts.least_value()) : cuts.least_value();
  tested = assembly.quasiconcave() && !(mesh.is_grid() && stencils.shared_units().empty());
  test_implied = assembly.has_trait(INWARD_TEST_IMPLIED);
  second_order = assembly.needs(INWARD_ACROSS | INWARD_FRAMES | INWARD_CHORDS);
  const Instance* integral = assembly.integral();
  strict = assembly.has_trait(INWARD_STRICT) && !rhs_vanishes &&
           (integral == nullptr || integral->terms().gapless != 0);
  journal.lap("stencil");
}

std::vector<double> Scheme::start(double inside) const {
  std::vector<double> u = mesh.spread(assembly.problem().boundary_values);
  for (Node node = 0; node < mesh.size(); ++node) {
    const Role role = mesh.role(node);
    u[node] = role == Role::unknown                           ? inside
              : role == Role::boundary && u[node] < unreached ? u[node]
                                                              : unreached;
  }
  return u;
}

std::vector<Node> Scheme::unknowns() const { return some_unknowns(unknown_count); }

std::vector<Node> Scheme::some_unknowns(std::size_t count) const {
  std::vector<Node> nodes;
  count = std::min(count, unknown_count);
  nodes.reserve(count);
  // One from each of `count` equal runs, at a place that keeps out of step with the rows of a grid.
  const auto wanted = [&](std::size_t i) {
    const std::size_t first = i * unknown_count / count, size = (i + 1) * unknown_count / count - first;
    return first + (size == 1 ? 0 : (i * 0x9e3779b97f4a7c15 >> 32) * size >> 32);
  };
  std::size_t rank = 0, next = 0;
  for (Node node = 0; node < mesh.size() && nodes.size() < count; ++node) {
    if (mesh.role(node) != Role::unknown || rank++ != next) continue;
    nodes.push_back(node);
    next = count == unknown_count ? rank : wanted(nodes.size());
  }
  return nodes;
}

}  // namespace inward
