// A point cloud in Morton order, so that neighbours are near in memory.
#pragma once

#include "mesh/mesh.hpp"

namespace inward {

class Cloud final : public Mesh {
 public:
  Cloud(const Assembly& assembly, Journal& journal);

  const double* point(Node node) const { return points_ + std::size_t{node} * dimension(); }

  std::size_t index(Node node) const override { return rows_[node]; }
  const double* position(Node node, double* /*buffer*/) const override { return point(node); }
  void offsets(Node node, double* out) const override;
  void prefetch(Node node, const double* u) const override;
  NodeField sample(const Field& field) const override;
  std::size_t entry(Node node) const override { return node; }
  void gather_field(Node node, const NodeField& field, double otherwise, double* out) const override;
  std::vector<double> collect(std::vector<double> values) const override;

 private:
  void order_points();
  void ask_neighbours(const Assembly& assembly, Journal& journal);
  void list_dependents(Journal& journal);

  std::vector<std::uint32_t> rows_;
  std::vector<double> ordered_points_;
  const double* points_ = nullptr;
};

}  // namespace inward
