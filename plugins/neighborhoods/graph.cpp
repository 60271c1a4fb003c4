// Neighbours from an edge list. Loops, repeated edges and edges between copies of a point are dropped.
#include <inward/plugin.hpp>

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <cmath>
#include <sstream>

namespace {

using namespace inward;

using Edge = std::pair<std::uint32_t, std::uint32_t>;

std::uint32_t row_of(double number, std::size_t edge, int base, std::size_t points) {
  const double row = number - base;
  const auto count = static_cast<double>(points);
  if (row >= 0 && row < count && row == std::floor(row)) return static_cast<std::uint32_t>(row);
  std::ostringstream message;
  message.precision(15);
  message << "edge " << edge + 1 << " of the list names row " << number << ", and the rows are the whole "
          << "numbers from " << base << " to " << points - 1 + base;
  if (base == 0 && row == count) message << "; if the list counts from 1, add base=1";
  if (base == 1 && number == 0) message << "; if the list counts from 0, use base=0";
  throw std::invalid_argument(message.str());
}

std::vector<Edge> read_edges(const Setup& setup) {
  const TableValue list = setup.table("file");
  if (list.rows == 0) throw std::invalid_argument("it needs an edge list, as in graph:file=edges.csv");
  if (list.columns != 2) {
    throw std::invalid_argument("an edge list has two columns, of row numbers, and this one has " +
                                std::to_string(list.columns) + "; lengths come from the points' positions");
  }
  const Nodes cloud = setup.domain();
  const int base = setup.integer("base");
  const bool undirected = setup.choice("edges") == "undirected";
  std::vector<Edge> edges;
  for (std::size_t i = 0; i < list.rows; ++i) {
    const std::uint32_t from = row_of(list.values[2 * i], i, base, cloud.size());
    const std::uint32_t to = row_of(list.values[2 * i + 1], i, base, cloud.size());
    const Vector x = cloud.point(from);
    if (std::equal(x.begin(), x.end(), cloud.point(to).begin())) continue;
    edges.emplace_back(from, to);
    if (undirected) edges.emplace_back(to, from);
  }
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

class Graph {
 public:
  static constexpr About about{
      .name = "graph", .summary = "the neighbours that an edge list gives", .domains = clouds};
  static constexpr Parameter parameters[] = {
      table("file", "two row numbers on each line"),
      integer("base", 0, 0, 1, "the number of the first row: 0 as in Python, or 1 as in R and MATLAB"),
      choice("edges", "undirected", "undirected|directed", "a directed edge i,j makes j a neighbour of i")};

  explicit Graph(const Setup& setup) {
    const std::vector<Edge> edges = read_edges(setup);
    graph_ = Adjacency(boost::edges_are_sorted, edges.begin(), edges.end(),
                       static_cast<std::uint32_t>(setup.domain().size()));
  }

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    const auto [first, last] = boost::adjacent_vertices(node, graph_);
    rows.insert(rows.end(), first, last);
  }

 private:
  using Adjacency =
      boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                         boost::no_property, std::uint32_t, std::size_t>;
  Adjacency graph_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Graph>())
