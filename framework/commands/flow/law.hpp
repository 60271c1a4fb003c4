// The speed of a front, from an equation's continuous operator. Where the arrival time u solves the equation,
// the front moves inward at 1 / |grad u|.
#pragma once

#include "commands/flow/band.hpp"
#include "plugin/instance.hpp"
#include "problem/problem.hpp"
#include "runtime/per_thread.hpp"

namespace inward::flows {

// Pieces of fronts, each with a unit normal that points inward and the Hessian of a function of slope 1.
struct Batch {
  static constexpr int capacity = 256;
  using Numbers = std::array<double, capacity>;

  std::array<Numbers, 3> normal{};
  std::array<Numbers, 6> hessian{};  // in the order of `entry`
  std::array<Numbers, 3> position{};
  Numbers rhs{};
  std::vector<Numbers> fields;

  static constexpr int entry(int i, int j) { return i == j ? i : 2 + i + j; }
};

class Law {
 public:
  // Reads the option "equation". Refuses one that is no law of motion. The problem must outlive this.
  Law(const Problem& problem, Catalog& catalog, Settings& settings);
  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;

  const Domain& grid() const { return problem_.domain; }
  const Instance& equation() const { return *equation_; }
  // Otherwise it must be given no piece whose mean curvature is negative.
  bool moves_dents() const { return (equation_->terms().traits & INWARD_MOVES_DENTS) != 0; }

  // The calling thread's own. Its pieces start at node 0.
  Batch& batch() const { return batches_.local(); }
  // Puts `count` pieces, from `slot` on, at the nodes that follow `cell` along the last axis.
  void locate(Batch& batch, int slot, Cell cell, int count) const;

  // `count` is a multiple of 8. A speed is never NaN or infinite.
  void speeds(const Batch& batch, int count, double* out) const { evaluate(batch, count, false, out); }
  // The same with no curvature.
  void flat_speeds(const Batch& batch, int count, double* out) const { evaluate(batch, count, true, out); }

 private:
  Batch first_batch() const;
  void examine_operator();
  void evaluate(const Batch& batch, int count, bool flat, double* out) const;
  void solve_for_speeds(const Batch& batch, int count, bool flat, double* out) const;
  void call(const Batch& batch, int count, bool flat, const double* rhs, const double* value,
            double* out) const;

  const Problem& problem_;
  inward_nodes nodes_;
  std::vector<Field> fields_;
  std::vector<std::shared_ptr<const Array>> arrays_;  // of each field and then of f; null for a constant
  std::unique_ptr<Instance> equation_;
  int vector_bytes_;
  bool explicit_ = true;  // the operator is |grad u| V - f
  mutable PerThread<Batch> batches_;
};

}  // namespace inward::flows
