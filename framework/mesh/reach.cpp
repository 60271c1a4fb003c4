#include "mesh/reach.hpp"

#include <fmt/format.h>

#include <inward/search.hpp>

#include <boost/pending/disjoint_sets.hpp>

#include "mesh/grid.hpp"
#include "problem/blocks.hpp"
#include "problem/point_tree.hpp"
#include "problem/shape.hpp"
#include "runtime/scans.hpp"

namespace inward {

namespace {

// A flood fill from the open nodes, which clears the marks of those that it reaches. On a grid it takes a
// whole run of a row at a time.
void flood(const Mesh& mesh, const Cuts& cuts, std::vector<Node>& open, std::vector<std::uint8_t>& dry) {
  const auto* grid = dynamic_cast<const Grid*>(&mesh);
  const auto has_shift = [&](int shift) {
    return grid != nullptr && std::ranges::count(grid->shifts(), shift) > 0;
  };
  const bool along_rows = has_shift(1) && has_shift(-1);
  while (!open.empty()) {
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

// In rising order, and then the ghosts. The flood goes on from each ghost that another process has reached.
std::vector<Node> unreachable_nodes(const Mesh& mesh, const Cuts& cuts) {
  std::vector<std::uint8_t> dry(mesh.size());
  std::transform(mesh.roles(), mesh.roles() + mesh.size(), dry.begin(),
                 [](Role role) { return role == Role::unknown; });
  std::vector<Node> open = cuts.boundary_layer();
  std::vector<bool> wet(mesh.links().empty() ? 0 : mesh.size());
  const auto take = [&](Node ghost, double is_dry) {
    if (is_dry != 0 || wet[ghost]) return;
    wet[ghost] = true;
    int j = 0;
    mesh.for_each_dependent(ghost, [&](Node other) {
      if (dry[other] != 0 && !cuts.at(other).is_blocked(j)) open.push_back(other);
      ++j;
    });
  };
  while (comm().any(!open.empty())) {
    flood(mesh, cuts, open, dry);
    share(
        mesh.links(), [&](Node node) { return dry[node]; }, take);
  }
  std::vector<Node> lost;
  for (const std::uint8_t *next = dry.data(), *end = next + dry.size();
       (next = find_byte(next, end, 1)) != end; ++next)
    lost.push_back(next - dry.data());
  for (const Link& link : mesh.links())
    std::ranges::copy_if(link.received, std::back_inserter(lost), [&](Node ghost) { return !wet[ghost]; });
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

// The subdifferential test cannot see from one part of a cloud into another. A few of each node's arms mostly
// show that there is just one.
void warn_of_gaps(const Mesh& mesh, const Assembly& assembly, Journal& journal) {
  boost::disjoint_sets_with_storage<> parts(mesh.size());
  std::vector<Node> roots;
  for (const int stride : {16, 1}) {
    for (Node node = 0; node < mesh.size(); ++node) {
      for (int j = static_cast<int>(node) & (stride - 1); j < mesh.neighbour_count(node); j += stride)
        parts.union_set(node, mesh.neighbour(node, j));
    }
    roots.clear();
    std::vector<bool> seen(mesh.size());
    for (const Node node : mesh.unknowns()) {
      if (!seen[parts.find_set(node)]) roots.push_back(node);
      seen[parts.find_set(node)] = true;
    }
    if (roots.size() < 2) return;
  }
  journal.warn(
      fmt::format("{} leaves the cloud in {} parts, with no neighbours across the gaps, so u may be far from "
                  "quasiconcave; {} and {} are in two of them. Use --neighborhood surround, or a wider one",
                  assembly.neighborhood().plugin().title(), roots.size(), mesh.describe(roots[0]),
                  mesh.describe(roots[1])));
}

// A neighborhood that counts copies of a point once can lose a source among them.
void warn_of_hidden_boundary(const Mesh& mesh, const Assembly& assembly, Journal& journal) {
  constexpr double near_share = 0.25;  // of the arm to a neighbour
  const int rank = mesh.dimension();
  // A formula puts near copies on the same side, or else cuts their arms.
  if (assembly.problem().places_boundary() || rank > 4) return;
  std::vector<double> unseen;
  for (Node node = 0; node < mesh.size(); ++node) {
    bool seen = mesh.role(node) != Role::boundary;
    if (!seen) mesh.for_each_dependent(node, [&](Node /*other*/) { seen = true; });
    if (!seen) unseen.insert(unseen.end(), mesh.position(node, nullptr), mesh.position(node, nullptr) + rank);
  }
  if (unseen.empty()) return;
  const PointTree tree(unseen, rank);
  for (const Node node : mesh.unknowns()) {
    const double* x = mesh.position(node, nullptr);
    double reach = HUGE_VAL;
    bool hidden = mesh.neighbour_count(node) > 0;
    for (int j = 0; j < mesh.neighbour_count(node) && hidden; ++j) {
      const Node other = mesh.neighbour(node, j);
      reach =
          std::min(reach, near_share * near_share * squared_distance(x, mesh.position(other, nullptr), rank));
      hidden = mesh.role(other) != Role::boundary;
    }
    if (!hidden || tree.nearest(x, 1).front().squared > reach) continue;
    return journal.warn(fmt::format(
        "{} has a near copy on the boundary, which is no point's neighbour, so no front starts there; "
        "put all the copies on the boundary, or merge them",
        mesh.describe(node)));
  }
}

}  // namespace

void warn_of_blind_spots(const Mesh& mesh, const Assembly& assembly, Journal& journal) {
  if (mesh.is_grid()) return;
  if (assembly.quasiconcave() && assembly.problem().convex) warn_of_gaps(mesh, assembly, journal);
  warn_of_hidden_boundary(mesh, assembly, journal);
}

void close_unreachable_nodes(Mesh& mesh, const Cuts& cuts, const Assembly& assembly, Journal& journal) {
  const bool walls = assembly.problem().has_walls;
  if (assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) || (mesh.is_grid() && !walls)) return;
  if (comm().all(cuts.boundary_layer().empty())) {
    throw Error(
        "no unknown node has a boundary node as a neighbour, so no front starts; make --domain 0 or less "
        "where one should");
  }
  if (mesh.is_grid() && !has_inner_walls(assembly.problem())) return;
  const std::vector<Node> lost = unreachable_nodes(mesh, cuts);
  const std::size_t own = std::ranges::count_if(lost, [&](Node node) { return mesh.is_unknown(node); });
  const Census census = take_census(mesh.domain(), own, own > 0 ? mesh.index(lost[0]) : 0);
  if (census.count == 0) return;
  if (!walls) {
    const std::size_t parts = count_parts(mesh, lost);
    throw Error(
        fmt::format("no boundary node reaches {} of the points, in {} part{} of the graph of {}; one is "
                    "{}. Use a wider neighborhood, put a boundary node in each part, or remove them",
                    lost.size(), parts, parts == 1 ? "" : "s", assembly.neighborhood().plugin().title(),
                    mesh.describe(lost[0])));
  }
  journal.warn(
      fmt::format("obstacles shut in {} nodes, whose values are inf; one is {}", census.count, census.first));
  for (const Node node : lost) mesh.make_wall(node);
}

}  // namespace inward
