#include "mesh/reach.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/connected_components.hpp>
#include <boost/iterator/counting_iterator.hpp>

namespace inward {

namespace influence {

// The mesh as a graph for Boost, with no copy. An edge runs from a node to one that depends on it, and has
// the node in its upper half. An edge that no front can follow is a loop.
struct Graph {
  using vertex_descriptor = Node;
  using edge_descriptor = std::uint64_t;
  using out_edge_iterator = boost::counting_iterator<std::uint64_t>;
  using degree_size_type = int;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  using traversal_category = boost::incidence_graph_tag;

  const Mesh& mesh;
  const Cuts& cuts;
};

int out_degree(Node node, const Graph& graph) { return graph.mesh.dependent_count(node); }

std::pair<Graph::out_edge_iterator, Graph::out_edge_iterator> out_edges(Node node, const Graph& graph) {
  const std::uint64_t first = std::uint64_t{node} << 32;
  return {first, first + out_degree(node, graph)};
}

Node source(std::uint64_t edge, const Graph& /*graph*/) { return edge >> 32; }

Node target(std::uint64_t edge, const Graph& graph) {
  const int j = static_cast<int>(edge & UINT32_MAX);
  const Node other = graph.mesh.dependent(source(edge, graph), j);
  const bool open = !graph.mesh.is_grid() ||
                    (graph.mesh.role(other) == Role::unknown && !graph.cuts.at(other).is_blocked(j));
  return open ? other : source(edge, graph);
}

}  // namespace influence

std::vector<Node> cut_off_nodes(const Mesh& mesh, const Cuts& cuts) {
  std::vector<boost::default_color_type> colours(mesh.size(), boost::white_color);
  boost::queue<Node> queue;
  boost::breadth_first_visit(influence::Graph{mesh, cuts}, cuts.rim().begin(), cuts.rim().end(), queue,
                             boost::default_bfs_visitor(), colours.data());
  std::vector<Node> nodes;
  for (Node node = 0; node < mesh.size(); ++node) {
    if (mesh.role(node) == Role::unknown && colours[node] == boost::white_color) nodes.push_back(node);
  }
  return nodes;
}

std::size_t count_parts(const Mesh& mesh, const std::vector<Node>& nodes) {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> graph(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (const Node other : mesh.neighbours(nodes[i])) {
      const auto found = std::lower_bound(nodes.begin(), nodes.end(), other);
      if (found != nodes.end() && *found == other) boost::add_edge(i, found - nodes.begin(), graph);
    }
  }
  std::vector<std::size_t> parts(nodes.size());
  return boost::connected_components(graph, parts.data());
}

}  // namespace inward
