#include "mesh/reach.hpp"

#include <fmt/format.h>

#include <boost/pending/disjoint_sets.hpp>

namespace inward {

namespace {

// A flood fill from the boundary. In rising order.
std::vector<Node> unreachable_nodes(const Mesh& mesh, const Cuts& cuts) {
  std::vector<bool> seen(mesh.size());
  std::vector<Node> open = cuts.boundary_layer(), lost;
  for (const Node node : open) seen[node] = true;
  while (!open.empty()) {
    const Node node = open.back();
    open.pop_back();
    int j = 0;  // on a grid, `node` is neighbour j of its dependent j
    mesh.for_each_dependent(node, [&](Node other) {
      if (!seen[other] && mesh.is_unknown(other) && !(mesh.is_grid() && cuts.at(other).is_blocked(j))) {
        seen[other] = true;
        open.push_back(other);
      }
      ++j;
    });
  }
  for (Node node = 0; node < mesh.size(); ++node) {
    if (mesh.is_unknown(node) && !seen[node]) lost.push_back(node);
  }
  return lost;
}

std::size_t count_parts(const Mesh& mesh, const std::vector<Node>& nodes) {
  boost::disjoint_sets_with_storage<> parts(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (int j = 0; j < mesh.neighbour_count(nodes[i]); ++j) {
      const auto [first, last] = std::equal_range(nodes.begin(), nodes.end(), mesh.neighbour(nodes[i], j));
      if (first != last) parts.union_set(i, static_cast<std::size_t>(first - nodes.begin()));
    }
  }
  std::size_t count = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) count += parts.find_set(i) == i ? 1 : 0;
  return count;
}

}  // namespace

void close_unreachable_nodes(Mesh& mesh, const Cuts& cuts, const Assembly& assembly, Journal& journal) {
  const bool walls = assembly.problem().has_walls;
  if (assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) || (mesh.is_grid() && !walls)) return;
  if (cuts.boundary_layer().empty()) {
    throw Error(
        "no unknown node has a boundary node as a neighbour, so no front starts; make --domain 0 or less "
        "where one should");
  }
  const std::vector<Node> lost = unreachable_nodes(mesh, cuts);
  if (lost.empty()) return;
  if (!walls) {
    const std::size_t parts = count_parts(mesh, lost);
    throw Error(
        fmt::format("no boundary node reaches {} of the points, in {} part{} of the graph of {}; one is "
                    "{}. Use a wider neighborhood, put a boundary node in each part, or remove them",
                    lost.size(), parts, parts == 1 ? "" : "s", assembly.neighborhood().plugin().title(),
                    mesh.describe(lost[0])));
  }
  journal.warn(fmt::format("obstacles shut in {} nodes, whose values are inf; one is {}", lost.size(),
                           mesh.describe(lost[0])));
  for (const Node node : lost) mesh.make_wall(node);
}

}  // namespace inward
