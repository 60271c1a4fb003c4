// S_h of a given array, node by node. It goes once commands/solve/attempt.hpp has this function.
#include "runtime/threads.hpp"
#include "scheme/diagnosis.hpp"

namespace inward {

std::vector<double> scheme_residual(Assembly& assembly, const std::vector<double>& w, Journal& journal) {
  const SchemeOperator scheme_operator(assembly, 1e-6, journal);
  const auto& mesh = scheme_operator.scheme().mesh;
  const std::vector<double> u =
      scheme_operator.scheme().start([&](Node node) { return w[mesh.index(node)]; });
  std::vector<double> values(u.size(), NAN);
  parallel_ranges(u.size(), 1024, [&](std::size_t first, std::size_t last) {
    std::vector<Node> nodes;
    for (std::size_t node = first; node < last; ++node) {
      if (mesh.role(node) == Role::unknown) nodes.push_back(node);
    }
    std::vector<Operator::Residual> residuals(nodes.size());
    scheme_operator.residual(nodes, u.data(), 0, residuals.data());
    for (std::size_t i = 0; i < nodes.size(); ++i) values[nodes[i]] = residuals[i].value;
  });
  return mesh.collect(std::move(values));
}

}  // namespace inward
