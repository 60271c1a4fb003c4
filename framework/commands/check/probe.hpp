// Calls an equation on made-up values around one node, as the solver would on real ones.
#pragma once

#include <deque>

#include "commands/check/random.hpp"
#include "commands/check/star.hpp"
#include "commands/check/trial.hpp"
#include "plugin/assembly.hpp"

namespace inward::checking {

// All that F_h may read.
struct State {
  const Star* star = nullptr;
  int p = 0;  // the direction under test
  double t = 0, rhs = 1, guess = infinity;
  Point position, fields;
  std::vector<double> values, lengths;         // for each sample
  std::vector<double> offsets, neighbour_rhs;  // for each neighbour
  std::vector<double> planes;                  // for each direction; the masses follow from them

  // The samples, and then t.
  int variable_count() const { return static_cast<int>(values.size()) + 1; }
  bool is_t(int index) const { return index == std::ssize(values); }
  double& variable(int index) { return is_t(index) ? t : values[index]; }
  // As in "u(x-p)".
  std::string name(int index) const;
};

class Probe {
 public:
  // Makes the equation with its partners. Throws an Error if they refuse the scene.
  Probe(const Exam& exam, const Scene& scene);

  const Assembly& assembly() const { return assembly_; }
  const Instance& equation() const { return assembly_.equation(); }
  const inward_equation_calls& calls() const { return equation().plugin().equation; }
  // Whether the solver reads F_h only where the subdifferential test passes.
  bool is_tested() const { return !assembly_.has_trait(INWARD_TEST_OPTIONAL | INWARD_TEST_IMPLIED); }

  // At some node and direction, with u = t = 0 and f = 1. With `vary`, so do the fields that have no SPEC.
  State blank(Random& random, bool vary) const;

  // These throw a Counterexample if the equation throws or gives NaN.
  double residual(const State& state) const { return residuals(equation(), state, {&state.p, 1})[0]; }
  std::vector<double> residuals(const Instance& equation, const State& state,
                                std::span<const int> batch) const;
  std::vector<double> plain_residuals(const State& state, std::span<const int> batch) const;
  std::vector<double> roots(const Instance& equation, const State& state, std::span<const int> batch,
                            double limit = infinity, bool least_only = false) const;

  // Two lines: x, p, f and the like, and then the samples that differ from t, other than `named`.
  std::string describe(const State& state, int named = -1) const;
  // Sets as many samples to t as leaves `is_wrong` true, other than `kept`.
  static void simplify(State& state, int kept, const std::function<bool(const State&)>& is_wrong);

 private:
  template <class Ask>
  std::vector<double> call(const Instance& equation, const State& state, std::span<const int> batch,
                           Ask ask) const;

  Trial trial_;
  Assembly assembly_;
  std::vector<std::uint32_t> nodes_;
  std::deque<Star> stars_;  // one for each node, or one for all
};

}  // namespace inward::checking
