#include "commands/solve/errors.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/comm.hpp"
#include "runtime/threads.hpp"

namespace inward {

Errors measure_errors(const Problem& problem, std::span<const double> u,
                      const std::function<double(std::size_t node)>& exact) {
  struct Sums {
    std::size_t nodes = 0;
    double error = 0, squared = 0, size = 0, max = 0;
  };
  constexpr std::size_t block = 4096;
  std::vector<Sums> blocks((u.size() + block - 1) / block);
  parallel_ranges(blocks.size(), 1, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first * block; node < std::min(last * block, u.size()); ++node) {
      if (problem.roles[node] != Role::unknown) continue;
      const double wanted = exact(node), error = std::abs(u[node] - wanted);
      if (!std::isfinite(wanted)) continue;
      Sums& sums = blocks[node / block];
      sums = {sums.nodes + 1, sums.error + error, sums.squared + error * error, sums.size + std::abs(wanted),
              std::max(sums.max, error)};
    }
  });
  Sums all;
  for (const Sums& sums : blocks) {
    all = {all.nodes + sums.nodes, all.error + sums.error, all.squared + sums.squared, all.size + sums.size,
           std::max(all.max, sums.max)};
  }
  all = {comm().count(all.nodes), comm().sum(all.error), comm().sum(all.squared), comm().sum(all.size),
         comm().max(all.max)};
  const auto nodes = static_cast<double>(all.nodes);
  return {all.nodes, all.error / nodes, all.error / all.size, all.squared / nodes, all.max};
}

}  // namespace inward
