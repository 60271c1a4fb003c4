#include "commands/distance/scheme_residual.hpp"

#include "mesh/grid.hpp"
#include "runtime/memory.hpp"
#include "runtime/threads.hpp"
#include "scheme/grid_tiles.hpp"

namespace inward::distances {

std::vector<double> scheme_residual(Assembly& assembly, const std::vector<double>& w, Journal& journal) {
  const SchemeOperator scheme(assembly, 1e-6, journal);
  const auto& grid = dynamic_cast<const Grid&>(scheme.scheme().mesh);
  std::vector<double> u = scheme.start(0), values = large_vector<double>(u.size(), NAN);
  grid.for_each_row([&](std::size_t node, std::size_t index) {
    for (const std::size_t end = node + grid.domain().shape.back(); node < end; ++node, ++index) {
      if (grid.is_inside(node)) u[node] = w[index];
    }
  });
  if (scheme.properties().has_tiles && scheme.properties().strict) {
    estimate_residuals_by_tiles(scheme, u.data(), values.data());
  } else {
    const std::vector<Node> nodes = grid.unknowns();
    parallel_ranges(nodes.size(), 1024, [&](std::size_t first, std::size_t last) {
      std::vector<Operator::Residual> residuals(last - first);
      scheme.residual(Block(nodes).subspan(first, last - first), u.data(), 0, residuals.data());
      for (std::size_t i = first; i < last; ++i) values[nodes[i]] = residuals[i - first].value;
    });
  }
  return grid.collect(std::move(values));
}

}  // namespace inward::distances
