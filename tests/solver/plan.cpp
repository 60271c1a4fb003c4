// Which solvers run for which scheme, and what a run says of them.
#include "solver/plan.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "run_support.hpp"
#include "solver/iteration.hpp"

using namespace inward;
using support::Flags;

namespace {

// As in "sweep coarse 40, or policy previous".
std::string spelt(const Properties& scheme, const SolverOptions& options) try {
  std::string text;
  for (const Stage& stage : plan(scheme, options)) {
    if (!text.empty()) text += stage.after == Stage::After::success ? ", then " : ", or ";
    text += fmt::format("{} {}{}", stage.solver, start_name(stage.start), stage.sorted ? " sorted" : "");
    if (std::isfinite(stage.most_sweeps)) text += fmt::format(" {}", stage.most_sweeps);
  }
  return text;
} catch (const Error& error) {
  return error.what();
}

constexpr Properties causal{
    .causality = Causality::exact, .test_raises = true, .strict = true, .coarsens = true},
    assumed{.causality = Causality::assumed}, partial{.causality = Causality::partial}, acausal{},
    tiled{.causality = Causality::assumed, .sourced = true, .has_tiles = true},
    tiled_and_tested{.causality = Causality::exact, .test_raises = true, .sourced = true, .has_tiles = true},
    gaps{.causality = Causality::exact, .has_gaps = true},
    classic{.second_order = true, .test_raises = true, .strict = true, .coarsens = true, .row_width = 3},
    copies{.second_order = true, .test_raises = true, .coarsens = true},
    chords{.second_order = true, .long_range = true, .strict = true, .coarsens = true, .row_width = 6},
    plain_chords{.second_order = true, .long_range = true, .strict = true, .coarsens = true};

// A line of nodes between two ends at 0, where T(u) is 1 more than the mean of the two neighbours.
class Diffusion : public Operator, Graph {
 public:
  explicit Diffusion(std::size_t unknowns) {
    dimension_ = 1;
    most_neighbours_ = 2;
    shifts_ = {-1, 1};
    unknown_count_ = unknowns;
    roles_.assign(unknowns + 2, Role::unknown);
    roles_.front() = roles_.back() = Role::boundary;
  }

  const Properties& properties() const override { return properties_; }
  const Graph& graph() const override { return *this; }
  double floor() const override { return 0; }
  std::vector<double> start(double inside) const override {
    std::vector<double> u(size(), inside);
    u.front() = u.back() = 0;
    return u;
  }
  void update(Block nodes, Values u, const Search& /*search*/, Hint* /*hints*/, double* out) const override {
    for (const Node x : nodes)
      *out++ = 1 + (u.at == nullptr ? u.everywhere : (u.at[x - 1] + u.at[x + 1]) / 2);
  }
  // No root is found, so policy iteration gives up.
  void least_root(Block nodes, Values /*u*/, double limit, Hint* /*hints*/, double* out) const override {
    std::fill_n(out, nodes.size(), limit);
  }
  void bisect(Block nodes, const double* u, double /*scale*/, double /*width*/, double* out) const override {
    update(nodes, {u}, {}, nullptr, out);
  }
  void residual(Block, const double*, double, Residual*) const override { FAIL("no solver needs this"); }
  Boundary boundary() const override { return {}; }
  void bound(Block, const double*, Bounds*) const override { FAIL("it is not causal"); }
  bool can_exceed(Block, double, double) const override { return true; }
  void hold(Block, const double*, const double*, Hint*, std::optional<Held>*) const override {
    FAIL("it has no test");
  }
  void linearise(Block, const double*, const double*, const Hint*, double, const TakeRow&) const override {
    FAIL("it has no root");
  }
  std::unique_ptr<Tiles> tiles(double*) const override { return nullptr; }
  std::optional<std::vector<double>> coarse_start(const Solve&, Journal&) const override { return {}; }

 private:
  Properties properties_{.second_order = true, .strict = true, .row_width = 2};
};

}  // namespace

TEST_CASE("a plan follows from the properties and the options") {
  struct Row {
    Properties scheme;
    SolverOptions options;
    const char* stages;
  };
  const Row table[] = {{causal, {}, "march none"},
                       {causal, {"ordered", Start::zero}, "march none"},
                       {causal, {"ordered", Start::initial}, "sweep initial"},
                       {causal, {"ordered", Start::coarse}, "sweep coarse"},
                       {causal, {"sweep"}, "sweep zero"},
                       {causal, {"jacobi"}, "jacobi zero"},
                       {assumed, {}, "march none, then sweep previous"},
                       {assumed, {"march"}, "march none, then sweep previous"},
                       {partial, {}, "march none, then sweep previous sorted"},
                       {acausal, {}, "sweep zero"},
                       {tiled, {}, "tiles none"},
                       {tiled, {"ordered", Start::initial}, "sweep initial"},
                       {tiled, {"march"}, "march none, then sweep previous"},
                       {tiled_and_tested, {}, "tiles none, or sweep previous sorted"},
                       {gaps, {}, "sweep zero"},
                       {classic, {}, "policy coarse, or sweep zero"},
                       {classic, {"ordered", Start::zero}, "policy zero, or sweep zero"},
                       {classic, {"ordered", Start::initial}, "sweep initial"},
                       {classic, {"policy"}, "policy coarse"},
                       {classic, {"sweep"}, "sweep zero"},
                       {classic, {"jacobi"}, "jacobi zero"},
                       {copies, {}, "sweep zero"},
                       {chords, {}, "sweep coarse 40, or policy previous, or sweep zero"},
                       {chords, {"sweep"}, "sweep coarse"},
                       {chords, {"policy"}, "policy coarse"},
                       {plain_chords, {}, "sweep coarse"}};
  for (const Row& row : table) CHECK(spelt(row.scheme, row.options) == row.stages);
}

TEST_CASE("a solver that cannot take a problem says why, and which can") {
  CHECK_SAYS(spelt(classic, {"march"}),
             "of second order, so a node depends on higher ones. These can: ordered, sweep, policy, jacobi");
  CHECK_SAYS(spelt(acausal, {"march"}), "interpolated samples");
  CHECK_SAYS(spelt(gaps, {"march"}), "gaps");
  CHECK_SAYS(spelt(causal, {"march", Start::initial}), "--initial");
  CHECK_SAYS(spelt(causal, {"policy"}),
             "for equations of second order. These can: ordered, march, sweep, jacobi");
  CHECK_SAYS(spelt(copies, {"policy"}), "f = 0");
  CHECK_SAYS(spelt(classic, {"policy", Start::initial}), "--initial");
  CHECK_SAYS(support::refusal({{"equation", "affine"}, {"grid", "8x8"}, {"solver", "march"}}),
             "--solver march cannot");
}

TEST_CASE("the report lists the stages that ran, and their sweeps add up") {
  const support::Run run =
      support::solve({{"equation", "eikonal-classic"}, {"grid", "20x20"}, {"quasiconcave", "off"}});
  CHECK(run.text("options/solver") == "ordered");
  CHECK(run.text("stages/0/solver") == "march");
  CHECK(run.text("stages/1/solver") == "sweep");
  CHECK_FALSE(run.has("stages/2"));
  CHECK(run.number("stages/0/sweeps") + run.number("stages/1/sweeps") ==
        doctest::Approx(run.number("sweeps")));
  CHECK(support::solve({{"equation", "affine"}, {"grid", "40x40"}}).text("stages/0/start") == "coarse");
  CHECK(support::solve({{"equation", "affine"}, {"grid", "8x8"}}).text("stages/0/start") == "zero");
}

TEST_CASE("a fallback is a warning, and a solver that was asked for has none") {
  const Diffusion line(9);
  Journal journal;
  const FixedPoint found = find_fixed_point(line, {}, {}, journal);
  REQUIRE(found.stages.size() == 2);
  CHECK_FALSE(found.stages[0].converged);
  CHECK(found.converged());
  REQUIRE(journal.warnings().size() == 1);
  CHECK_SAYS(journal.warnings()[0], "'policy' did not settle, so 'sweep' starts again");
  for (int x = 1; x < 10; ++x) CHECK(found.u[x] == doctest::Approx(x * (10 - x)).epsilon(1e-5));
  CHECK_FALSE(find_fixed_point(line, {"policy"}, {}, journal).converged());
}
