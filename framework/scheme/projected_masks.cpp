#include "scheme/projected_masks.hpp"

#include <fmt/format.h>

#include <Eigen/Core>

#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Fixed, so that the sums do not depend on the number of threads.
constexpr Eigen::Index points_in_a_product = 64;

Eigen::MatrixXd project(const Mesh& mesh, const UnitVectors& vectors) {
  const auto count = static_cast<Eigen::Index>(mesh.size());
  const Eigen::MatrixXd units =
      Eigen::Map<const Eigen::MatrixXf>(vectors.units, vectors.stride, vectors.dimension).cast<double>();
  const Eigen::Map<const Eigen::MatrixXd> points(mesh.position(0, nullptr), vectors.dimension, count);
  Eigen::MatrixXd projections(vectors.stride, count);
  parallel_each(Eigen::Index{0}, count, points_in_a_product, [&](Eigen::Index first) {
    const Eigen::Index size = std::min(points_in_a_product, count - first);
    projections.middleCols(first, size).noalias() = units * points.middleCols(first, size);
  });
  return projections;
}

}  // namespace

std::vector<std::uint32_t> mask_by_projection(const Mesh& mesh, const UnitVectors& vectors,
                                              std::vector<NodeStencil>& stencils) {
  const int stride = vectors.stride;
  const std::size_t words = static_cast<std::size_t>(stride) * words_for(mesh.most_neighbours());
  require_memory(static_cast<double>(mesh.size()) * (8.0 * stride + 4.0 * static_cast<double>(words)),
                 fmt::format("testing {} directions at {} points", vectors.count, mesh.size()));
  const Eigen::MatrixXd projections = project(mesh, vectors);
  std::vector<std::uint32_t> masks(words * mesh.size() + 1);
  parallel_ranges(mesh.size(), 16, [&](std::size_t first, std::size_t last) {
    for (Node node = first; node < last; ++node) {
      stencils[node].masks = &masks[words * node];
      for (int j = 0; j < mesh.neighbour_count(node); ++j) {
        const double *x = projections.col(node).data(), *y = projections.col(mesh.neighbour(node, j)).data();
        const double least = vectors.threshold * stencils[node].lengths[j];
        std::uint32_t* word = &masks[words * node + j / 32 * stride];
        const std::uint32_t bit = 1U << j % 32;
        for (int p = 0; p < stride; ++p) word[p] |= static_cast<float>(x[p] - y[p] - least) > 0 ? bit : 0;
      }
    }
  });
  return masks;
}

}  // namespace inward
