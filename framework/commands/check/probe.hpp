// Calls an equation on the values around one node, as the solver would. A subclass says which states to try.
#pragma once

#include "commands/check/exam.hpp"
#include "commands/check/random.hpp"
#include "commands/check/star.hpp"
#include "plugin/assembly.hpp"

namespace inward::checking {

// All that F_h may read.
struct State {
  const Star* star = nullptr;
  int p = 0;  // the direction under test
  double t = 0, rhs = 1, guess = infinity;
  double floor = 0;        // the solver tries no lower t
  std::uint32_t node = 0;  // in the mesh of the user's problem
  bool extreme = false;    // it is made up, and beyond what many problems have
  Point position, fields;
  std::vector<double> values, lengths;         // for each sample
  std::vector<double> offsets, neighbour_rhs;  // for each neighbour
  std::vector<double> planes;                  // for each direction

  // The samples, and then t.
  int variable_count() const { return static_cast<int>(values.size()) + 1; }
  bool is_t(int index) const { return index == std::ssize(values); }
  double& variable(int index) { return is_t(index) ? t : values[index]; }
  // The steepest fall from t to a sample, which stands for |grad u|.
  double slope() const;
  // Gives an arm this share of its whole length.
  void set_arm(int sample, double share);
  // As in "u(x-p)".
  std::string name(int index) const;
};

inline constexpr const char* extreme_advice =
    "\nif your problem has no such state, give 'check' the flags of its solve";

// With whole arms, u = t = 0 and f = 1. It has no position or fields.
State plain_state(const Star& star, int p);

struct Draw {
  State state;
  double step;  // a change of u that matters in this state
};

class Probe {
 public:
  Probe() = default;
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;
  virtual ~Probe() = default;

  virtual const Assembly& assembly() const = 0;
  // A plain state at some node. With `vary`, the fields that have no SPEC may vary.
  virtual State blank(Random& random, bool vary) const = 0;
  // The tests take this through draw_state.
  virtual Draw draw(Random& random, int index) const = 0;
  // How many states a test should draw, if `usual` make a quick one.
  virtual int draws(int usual) const = 0;

  const Instance& equation() const { return assembly().equation(); }
  const inward_equation_calls& calls() const { return equation().plugin().equation; }
  // Whether the solver reads F_h only where the subdifferential test passes.
  bool is_tested() const {
    return !assembly().has_trait(INWARD_TEST_OPTIONAL | INWARD_TEST_IMPLIED | INWARD_NO_TEST);
  }
  static bool has_whole_arms(const State& state);
  // Whether there is mass between x and some neighbour behind p.
  bool has_mass_behind(const State& state) const;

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

 protected:
  // A row for x and then one for each neighbour, with a mass for each of these directions.
  virtual std::vector<double> masses(const State& state, std::span<const std::int32_t> directions) const = 0;

 private:
  template <class Ask>
  std::vector<double> call(const Instance& equation, const State& state, std::span<const int> batch,
                           Ask ask) const;
};

}  // namespace inward::checking
