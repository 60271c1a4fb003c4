// The paper's Algorithm 1, written plainly: it is the reference for the other solvers. It uses F_h alone.
#include "solver/iteration.hpp"

namespace inward {

namespace {

bool run(Iteration& iteration) {
  const std::vector<Node> nodes = iteration.graph.unknowns();
  std::vector<double>& u = iteration.u;
  std::vector<double> next(nodes.size());
  Halo halo(iteration.graph.links());
  while (!iteration.exhausted()) {
    const double top = iteration.top(), threshold = iteration.threshold(top);
    const double scale = top - iteration.scheme.floor() + iteration.lift();
    for_each_block(nodes, [&](Block block, std::size_t first) {
      iteration.scheme.bisect(block, u.data(), scale, threshold / 8, &next[first]);
    });
    iteration.count_solves(nodes.size());
    double change = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      change = std::max(change, std::abs(next[i] - u[nodes[i]]));
      u[nodes[i]] = next[i];
    }
    halo.exchange(u.data());
    change = comm().max(change);
    iteration.record(change);
    if (change <= threshold) return true;
    iteration.report(change, threshold);
  }
  return false;
}

}  // namespace

const Solver jacobi_solver{"jacobi", no_refusal, run};

}  // namespace inward
