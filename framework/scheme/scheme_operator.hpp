// An assembled scheme as an Operator: each method is a loop of local solves over a block of nodes.
#pragma once

#include "runtime/per_thread.hpp"
#include "scheme/block_solver.hpp"
#include "scheme/local_solver.hpp"

namespace inward {

class SchemeOperator final : public Operator {
 public:
  // `tolerance` is the solver's.
  SchemeOperator(Assembly& assembly, double tolerance, Journal& journal);

  const Scheme& scheme() const { return scheme_; }

  // `strict_trait`: F_h < 0 on constants where f > 0. `evaluator` answers for F_h.
  Properties find_properties(bool strict_trait, const Operator& evaluator) const;

  const Properties& properties() const override { return properties_; }
  const Graph& graph() const override { return scheme_.mesh; }
  double floor() const override { return scheme_.floor; }
  std::vector<double> start(double inside) const override { return scheme_.start(inside); }

  void update(Block nodes, Values u, const Search& search, Hint* hints, double* out) const override;
  void least_root(Block nodes, Values u, double limit, Hint* hints, double* out) const override;
  void bisect(Block nodes, const double* u, double scale, double width, double* out) const override;
  void residual(Block nodes, const double* u, double slack, Residual* out) const override;
  Boundary boundary() const override;
  void bound(Block nodes, const double* u, Bounds* out) const override;
  bool can_exceed(Block nodes, double level, double top) const override;
  void hold(Block nodes, const double* u, const double* v, Hint* hints,
            std::optional<Held>* out) const override;
  void linearise(Block nodes, const double* u, const double* v, const Hint* hints, double step,
                 const TakeRow& take) const override;
  std::unique_ptr<Tiles> tiles(double* u) const override;
  std::optional<std::vector<double>> coarse_start(const Solve& solve, Journal& journal) const override;

  // Loads each node, and calls body(local, i). A failure of the equation becomes an Error that names the
  // node.
  template <class Body>
  void for_each(Block nodes, Values u, const Body& body, Mixing mixing = Mixing::weighted) const {
    LocalSolver& local = locals_.local();
    try {
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (u.at != nullptr && i + prefetched < nodes.size()) prefetch(nodes[i + prefetched], u.at);
        local.site().load(nodes[i], u, mixing);
        body(local, i);
      }
    } catch (const EquationFailure& failure) {
      throw local.site().fault(failure);
    }
  }

 private:
  static constexpr std::size_t prefetched = 3;  // how many nodes ahead

  void prefetch(Node node, const double* u) const;
  bool solve_by_blocks(Block nodes, Values u, double limit, Hint* hints, double* out) const;
  bool roots_are_no_copies(const Operator& evaluator) const;

  Scheme scheme_;
  double tolerance_;
  mutable PerThread<LocalSolver> locals_;
  mutable PerThread<BlockSolver> blocks_;
  Properties properties_;
};

}  // namespace inward
