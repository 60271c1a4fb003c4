// A scheme as the solvers see it. With M_p the largest value behind the direction p, and r_p the root of
// F_h(p, u, ., x), the least t with S_h(u, t, x) >= 0 is
//
//   T(u)(x) = min over p of max(M_p, r_p).
//
// A solver finds the least fixed point of T, and knows nothing of directions, stencils or plugins.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "mesh/graph.hpp"
#include "runtime/journal.hpp"
#include "solver/properties.hpp"
#include "solver/tiles.hpp"

namespace inward {

// A value at each node, or else one value everywhere, the boundary included.
struct Values {
  const double* at = nullptr;
  double everywhere = 0;

  static Values constant(double value) { return {nullptr, value}; }
};

// What an operator remembers of a node's last solve, to make the next one quicker. It starts as 0.
using Hint = std::uint16_t;

// No node: a value that comes from the boundary, or from the floor.
inline constexpr Node no_node = UINT32_MAX;

// A coarse solution differs from the fine one by more than this anyway.
inline constexpr double coarse_tolerance = 1e-3;

// Every method is safe from many threads. Those that take a block answer for nodes[i] in out[i]. Arrays named
// u, v and `hints` are indexed by node, and `hints` may be null.
class Operator {
 public:
  virtual ~Operator() = default;

  virtual const Properties& properties() const = 0;
  virtual const Graph& graph() const = 0;
  // The least boundary value. No solution is below it, unless the properties say so.
  virtual double floor() const = 0;
  // u with the boundary values in place, and `inside` at the unknown nodes.
  virtual std::vector<double> start(double inside) const = 0;

  struct Search {
    double limit = unreached;    // it stands for any value above it
    double settled = -HUGE_VAL;  // a value at most this far above u may stand for T
    bool causal = false;         // leave out the part of the test that can read a higher node
  };
  // T(u).
  virtual void update(Block nodes, Values u, const Search& search, Hint* hints, double* out) const = 0;
  // T(u) without the test, which is the least r_p.
  virtual void least_root(Block nodes, Values u, double limit, Hint* hints, double* out) const = 0;
  // T(u) to within `width`, by the paper's bisection of S_h. The answers are about `scale` from the floor.
  virtual void bisect(Block nodes, const double* u, double scale, double width, double* out) const = 0;

  struct Residual {
    double value;     // S_h; not finite if no direction passes the test
    double relative;  // the same over f, or 0 where f = 0
    bool held;        // the test alone sets u: S_h jumps past 0 there
  };
  // S_h(u). A neighbour within `slack` of u(x) passes the test, or rounding would decide.
  virtual void residual(Block nodes, const double* u, double slack, Residual* out) const = 0;

  // ---- For a causal scheme ----

  struct Boundary {
    Block layer;     // the unknown nodes beside it
    double highest;  // of the values that they see
    // On a grid, T may be known never to fall below all of the few neighbours at these shifts. `exposed` are
    // the nodes for which one of them is on the boundary.
    std::vector<std::ptrdiff_t> upwind = {};
    std::vector<Node> exposed = {};
  };
  virtual Boundary boundary() const = 0;

  struct Bounds {
    double low, high;
  };
  // Bounds on T(u) that depend only on lower nodes. If `low` would not be below u(x), it is u(x).
  virtual void bound(Block nodes, const double* u, Bounds* out) const = 0;
  // Whether some r_p is above `top` at one of the nodes, when u is `level` everywhere.
  virtual bool can_exceed(Block nodes, double level, double top) const = 0;

  // ---- For a scheme that can be linearised ----

  struct Held {
    double value;
    Node holder;  // the neighbour whose v it is, the node itself if it is a root, or no_node
  };
  // min over p of max(M_p(v), r_p(u)). It is empty where v(x) passes the test with the node's hint already.
  virtual void hold(Block nodes, const double* u, const double* v, Hint* hints,
                    std::optional<Held>* out) const = 0;

  struct Derivative {
    Node node;
    double value;
  };
  using TakeRow = std::function<void(std::size_t i, std::span<const Derivative> row)>;
  // The derivatives in u of the root that each node's hint stands for, which is v(x). They are differences
  // over `step`, come largest first, and sum to at most 1.
  virtual void linearise(Block nodes, const double* u, const double* v, const Hint* hints, double step,
                         const TakeRow& take) const = 0;

  // ---- For a grid ----

  // For a scheme that has them. They work on this iterate.
  virtual std::unique_ptr<Tiles> tiles(double* u) const = 0;

  using Solve = std::function<std::optional<std::vector<double>>(const Operator&, Journal&)>;
  // What `solve` gives for the same scheme with half the nodes along each axis, as a start for this one. It
  // is empty if the grid is too small, or the scheme does not work there.
  virtual std::optional<std::vector<double>> coarse_start(const Solve& solve, Journal& journal) const = 0;
};

}  // namespace inward
