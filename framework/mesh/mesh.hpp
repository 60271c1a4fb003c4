// The nodes as the solver numbers them, with their places and their neighbours: a Grid or a Cloud.
#pragma once

#include "mesh/graph.hpp"
#include "plugin/assembly.hpp"

namespace inward {

// A layout numbers its samples with 16 bits.
inline constexpr int max_samples = 65535;

// Calls body(rank), with a rank that the compiler knows if it is 2 or 3.
template <class Body>
auto with_fixed_rank(int rank, const Body& body) {
  if (rank == 2) return body(std::integral_constant<int, 2>());
  if (rank == 3) return body(std::integral_constant<int, 3>());
  return body(rank);
}

// A field at the nodes, indexed by Mesh::entry. A constant takes no memory, and a grid's array is not copied.
struct NodeField {
  double constant = 0;
  std::shared_ptr<const Array> array = nullptr;

  bool varies() const { return array != nullptr; }
  double operator[](std::size_t entry) const { return varies() ? array->values[entry] : constant; }
};

class Mesh : public Graph {
 public:
  virtual ~Mesh() = default;

  const Domain& domain() const { return domain_; }
  void make_wall(Node node) {
    unknown_count_ -= is_unknown(node) ? 1 : 0;
    roles_[node] = Role::wall;
  }

  // A node's index in the domain.
  virtual std::size_t index(Node node) const = 0;
  std::string describe(Node node) const { return domain_.describe(index(node)); }
  // `buffer` has room for a grid's coordinates.
  virtual const double* position(Node node, double* buffer) const = 0;
  // y - x for each neighbour y.
  virtual void offsets(Node node, double* out) const = 0;
  // Starts to fetch what reading u at the node's neighbours will need.
  virtual void prefetch(Node node, const double* u) const = 0;

  virtual NodeField sample(const Field& field) const = 0;
  // Where a NodeField has the node's value.
  virtual std::size_t entry(Node node) const = 0;
  // The field at each unknown neighbour of the node, and `otherwise` at the others.
  virtual void gather_field(Node node, const NodeField& field, double otherwise, double* out) const = 0;

  // Values in the domain's order, from values at the nodes. A grid's stay in the same memory, and its halo
  // gets the owners' values.
  virtual std::vector<double> collect(std::vector<double> values) const = 0;

 protected:
  explicit Mesh(const Problem& problem) : domain_(problem.domain) {
    dimension_ = domain_.dimension;
    unknown_count_ = problem.unknown_count;
  }

  // Throws unless the neighborhood's answer is short enough.
  void require_few(const Instance& neighborhood, std::size_t count, const std::string& where) const {
    if (count <= max_samples) return;
    throw neighborhood.fault(where, "it gives " + std::to_string(count) + " neighbours, and the limit is " +
                                        std::to_string(max_samples));
  }

  const Domain& domain_;
};

}  // namespace inward
