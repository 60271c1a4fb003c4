#include "scheme/array_operator.hpp"

#include "runtime/per_thread.hpp"
#include "runtime/threads.hpp"
#include "scheme/array_solver.hpp"

namespace inward {

namespace {

using Member = ArraySolver::Member;
using Members = ArraySolver::Members;

int direction_of(const Hint* hints, Node node) { return hints == nullptr ? -1 : hints[node] - 1; }

bool every(Member& /*member*/) { return true; }

// Each method gives what SchemeOperator's does, and that answers for all that needs no F_h.
class ArrayOperator final : public Operator {
 public:
  ArrayOperator(const SchemeOperator& plain, double tolerance)
      : plain_(plain),
        scheme_(plain.scheme()),
        tolerance_(tolerance),
        solvers_([this, tolerance] { return ArraySolver(scheme_, tolerance * 1e-3); }),
        properties_(plain.find_properties(scheme_.assembly.has_trait(INWARD_STRICT) || is_strict(), *this)) {}

  const Properties& properties() const override { return properties_; }
  const Graph& graph() const override { return scheme_.mesh; }
  double floor() const override { return plain_.floor(); }
  std::vector<double> start(double inside) const override { return plain_.start(inside); }
  Boundary boundary() const override { return plain_.boundary(); }
  std::unique_ptr<Tiles> tiles(double* /*u*/) const override { return nullptr; }

  std::optional<std::vector<double>> coarse_start(const Solve& solve, Journal& journal) const override {
    const auto by_arrays = [&](const Operator& coarse, Journal& quiet) {
      return solve(ArrayOperator(dynamic_cast<const SchemeOperator&>(coarse), tolerance_), quiet);
    };
    return plain_.coarse_start(by_arrays, journal);
  }

  void update(Block nodes, Values u, const Search& search, Hint* hints, double* out) const override {
    const auto prepare = [&](Member& x) {
      x.test.emplace(x.local.test(!search.causal));
      x.best = {search.limit};
      if (u.at != nullptr) x.enough = u.at[x.node] + search.settled;
      return true;
    };
    solve(nodes, u, Mixing::weighted, hints, prepare, [&](Member& x) { out[x.place] = x.best.value; });
  }

  void least_root(Block nodes, Values u, double limit, Hint* hints, double* out) const override {
    solve(
        nodes, u, Mixing::weighted, hints, [&](Member& x) { return without_test(x, limit); },
        [&](Member& x) { out[x.place] = x.best.value; });
  }

  // Secants reach the same T in far fewer calls.
  void bisect(Block nodes, const double* u, double /*scale*/, double /*width*/, double* out) const override {
    update(nodes, {u}, {}, nullptr, out);
  }

  void bound(Block nodes, const double* u, Bounds* out) const override {
    const bool mixed = scheme_.stencils.has_mixtures() && scheme_.tested;
    const auto take = [&](Member& x) {
      const auto [low, p] = x.best;
      const double behind = scheme_.test_raises && p >= 0 ? x.local.test().highest_behind(p) : low;
      out[x.place] = {low, mixed || p < 0 ? HUGE_VAL : std::max(low, behind)};
    };
    solve(
        nodes, {u}, mixed ? Mixing::least : Mixing::weighted, nullptr,
        [&](Member& x) { return without_test(x, u[x.node]); }, take);
  }

  void hold(Block nodes, const double* u, const double* v, Hint* hints,
            std::optional<Held>* out) const override {
    const auto prepare = [&](Member& x) {
      out[x.place].reset();
      x.test.emplace(x.local.test_on(v));
      x.best = {unreached};
      return is_reached(v[x.node]) && x.test->highest_behind(direction_of(hints, x.node)) > v[x.node];
    };
    solve(nodes, {u}, Mixing::weighted, hints, prepare, [&](Member& x) {
      const auto [value, p] = x.best;
      const int j = p < 0 ? -1 : x.test->neighbour_behind(p, value);
      const bool outside = p < 0 || (j >= 0 && x.site().cuts().has(j));
      out[x.place] = {value, outside ? no_node : j < 0 ? x.node : scheme_.mesh.neighbour(x.node, j)};
    });
  }

  void residual(Block nodes, const double* u, double slack, Residual* out) const override {
    ArraySolver& solver = solvers_.local();
    solver.in_parts(nodes, {u}, Mixing::weighted, every, [&](Members members) {
      for (Member* x : members) {
        x->best = {-HUGE_VAL};
        solver.enlist(*x, x->local.test().passing(u[x->node] + slack, x->room.data()), u[x->node]);
      }
      solver.evaluate([](Member& x, int p, double value) {
        if (value > x.best.value) x.best = {value, p};
      });
      for (Member* x : members) {
        const auto [value, p] = x->best;
        const double rhs = x->site().rhs(), lower = u[x->node] - slack;
        out[x->place] = {value, std::isfinite(value) && rhs > 0 ? value / rhs : 0, !std::isfinite(value)};
        if (scheme_.test_raises && value > 0 && x->local.test().passing(lower, x->room.data()).empty())
          solver.enlist(*x, x->site().only(p), lower);
      }
      solver.evaluate([&](Member& x, int /*p*/, double value) { out[x.place].held |= value > 0; });
    });
  }

  bool can_exceed(Block nodes, double level, double top) const override {
    return any_on_constant(nodes, level, top, [](Member& /*x*/, double value) { return value < 0; });
  }

  // As in LocalSolver::derivatives, each sample stays raised. Round k raises the k-th sample of every node.
  void linearise(Block nodes, const double* u, const double* v, const Hint* hints, double step,
                 const TakeRow& take) const override {
    struct Row {
      std::vector<int> samples;
      std::vector<Derivative> derivatives;
      double root, rise;
    };
    std::vector<Row> rows;
    ArraySolver& solver = solvers_.local();
    solver.in_parts(nodes, {u}, Mixing::weighted, every, [&](Members members) {
      rows.resize(members.size());
      const auto row_of = [&](const Member& x) -> Row& { return rows[x.place - members[0]->place]; };
      for (Member* x : members) {
        Row& row = row_of(*x);
        row.derivatives.clear();
        row.root = v[x->node];
        x->first = direction_of(hints, x->node);
        x->site().list_active(x->first, row.root, row.samples);
        std::erase_if(row.samples, [&](int j) {
          return !scheme_.mesh.is_unknown(scheme_.mesh.neighbour(x->node, j)) || x->site().cuts().has(j);
        });
      }
      std::vector<Member*> open(members.begin(), members.end());
      for (std::size_t k = 0; !open.empty(); ++k) {
        std::erase_if(open, [&](Member* x) { return row_of(*x).samples.size() <= k; });
        for (Member* x : open) {
          double& value = x->site().values()[row_of(*x).samples[k]];
          row_of(*x).rise = (value + step) - value;
          value += step;
          x->best = {v[x->node] + 2 * step};
        }
        solver.solve_first(open, [&](const Member& x) { return v[x.node]; });
        for (Member* x : open) {
          Row& row = row_of(*x);
          if (!(x->best.value > row.root && row.rise > 0)) continue;
          row.derivatives.push_back({scheme_.mesh.neighbour(x->node, row.samples[k]),
                                     std::min((x->best.value - row.root) / row.rise, 1.0)});
          row.root = x->best.value;
        }
      }
      for (Member* x : members) take(x->place, normalised(row_of(*x).derivatives));
    });
  }

 private:
  static std::span<const Derivative> normalised(std::vector<Derivative>& row) {
    double sum = 0;
    for (const Derivative& derivative : row) sum += derivative.value;
    for (Derivative& derivative : row) derivative.value /= std::max(sum, 1.0);
    std::ranges::sort(row, std::greater(), &Derivative::value);
    return row;
  }

  // An implied test still saves the roots of the directions that fail it.
  bool without_test(Member& x, double limit) const {
    if (!scheme_.test_raises) x.test.emplace(x.local.test());
    x.best = {limit};
    return true;
  }

  template <class Prepare, class Take>
  void solve(Block nodes, Values u, Mixing mixing, Hint* hints, const Prepare& prepare,
             const Take& take) const {
    ArraySolver& solver = solvers_.local();
    solver.in_parts(nodes, u, mixing, prepare, [&](Members members) {
      for (Member* x : members) x->first = direction_of(hints, x->node);
      solver.solve(members);
      for (Member* x : members) {
        if (hints != nullptr && x->best.direction >= 0) hints[x->node] = x->best.direction + 1;
        take(*x);
      }
    });
  }

  // Whether `wanted(x, F_h)` holds at t for some direction of one of the nodes, when u is `level` everywhere.
  template <class Wanted>
  bool any_on_constant(Block nodes, double level, double t, const Wanted& wanted) const {
    constexpr std::size_t part = 4096;
    ArraySolver& solver = solvers_.local();
    bool found = false;
    const auto ask = [&](Members members) {
      for (Member* x : members) solver.enlist(*x, x->site().all(), t);
      solver.evaluate([&](Member& x, int /*p*/, double value) { found = found || wanted(x, value); }, true);
    };
    for (std::size_t first = 0; first < nodes.size() && !found; first += part) {
      solver.in_parts(nodes.subspan(first, std::min(part, nodes.size() - first)), Values::constant(level),
                      Mixing::weighted, every, ask);
    }
    return found;
  }

  // The trait, measured at every node, on the lowest constant and on the highest. A sample of the nodes would
  // miss a spot where a field makes F_h vanish.
  bool is_strict() const {
    if (scheme_.assembly.has_trait(INWARD_SIGNED_RHS)) return false;
    const std::vector<Node> nodes = scheme_.mesh.unknowns();
    const auto fails = [](Member& x, double value) { return x.site().rhs() > 0 && !(value < 0); };
    return !any_on_constant(nodes, max_magnitude, max_magnitude, fails) &&
           !any_on_constant(nodes, scheme_.floor, scheme_.floor, fails);
  }

  const SchemeOperator& plain_;
  const Scheme& scheme_;
  double tolerance_;
  mutable PerThread<ArraySolver> solvers_;
  Properties properties_;
};

}  // namespace

void with_operator(const SchemeOperator& scheme, double tolerance,
                   const std::function<void(const Operator&)>& use) {
  if (as_array_equation(scheme.scheme().assembly.equation()) == nullptr) return use(scheme);
  with_threads(1, [&] { use(ArrayOperator(scheme, tolerance)); });
}

}  // namespace inward
