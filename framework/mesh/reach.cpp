#include "mesh/reach.hpp"

#include <fmt/format.h>

#include <boost/pending/disjoint_sets.hpp>

#include "mesh/grid.hpp"
#include "problem/shape.hpp"
#include "runtime/scans.hpp"

namespace inward {

namespace {

// A flood fill from the boundary, which clears the marks of the nodes that it reaches. On a grid it takes a
// whole run of a row at a time.
void flood(const Mesh& mesh, const Cuts& cuts, std::vector<std::uint8_t>& dry) {
  const auto* grid = dynamic_cast<const Grid*>(&mesh);
  const auto has_shift = [&](int shift) {
    return grid != nullptr && std::ranges::count(grid->shifts(), shift) > 0;
  };
  const bool along_rows = has_shift(1) && has_shift(-1);
  for (std::vector<Node> open = cuts.boundary_layer(); !open.empty();) {
    Node first = open.back(), last = first + 1;
    open.pop_back();
    if (dry[first] == 0) continue;
    while (along_rows && dry[first - 1] != 0) --first;
    while (along_rows && dry[last] != 0) ++last;
    std::fill(dry.begin() + first, dry.begin() + last, 0);
    if (grid == nullptr) {
      mesh.for_each_dependent(first, [&](Node other) {
        if (dry[other] != 0) open.push_back(other);
      });
      continue;
    }
    for (int j = 0; j < grid->most_neighbours(); ++j) {
      const std::uint8_t *next = &dry[first - grid->shifts()[j]], *end = next + (last - first);
      while ((next = find_byte(next, end, 1)) != end) {
        const auto other = static_cast<Node>(next++ - dry.data());
        if (cuts.at(other).is_blocked(j)) continue;
        open.push_back(other);
        if (along_rows) next = find_byte(next, end, 0);
      }
    }
  }
}

// In rising order.
std::vector<Node> unreachable_nodes(const Mesh& mesh, const Cuts& cuts) {
  std::vector<std::uint8_t> dry(mesh.size());
  std::transform(mesh.roles(), mesh.roles() + mesh.size(), dry.begin(),
                 [](Role role) { return role == Role::unknown; });
  flood(mesh, cuts, dry);
  std::vector<Node> lost;
  for (const std::uint8_t *next = dry.data(), *end = next + dry.size();
       (next = find_byte(next, end, 1)) != end; ++next)
    lost.push_back(next - dry.data());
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
  if (mesh.is_grid() && !has_inner_walls(assembly.problem())) return;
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
