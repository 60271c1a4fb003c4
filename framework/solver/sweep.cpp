// Gauss-Seidel sweeps in order of rising u.
//
// A node depends mostly on lower ones, so the batches converge from the bottom up. The active set is a window
// of batches: its lower edge follows convergence, and its upper edge rises a little with each sweep if the
// values above it are near the solution. Only a sweep over all nodes that changes none of them ends the
// iteration. The processes exchange their halos after each sweep, and keep their windows at the same values.
#include <bit>

#include "solver/batches.hpp"

namespace inward {

namespace {

// A batch leaves the window at this share of the threshold, since those above still move it a little.
constexpr double leaving_share = 0.25;
// How far the window's upper edge rises in a sweep, in lifts.
constexpr double advance = 0.5;
// Falls that have not shrunk in this many sweeps are taken for a cycle.
constexpr std::size_t patience = 64;
// With more, waking them costs more than passing over settled nodes saves.
constexpr int most_neighbours_to_wake = 48;

class Sweeper {
 public:
  explicit Sweeper(Iteration& iteration) : iteration_(iteration), batches_(iteration) {}

  bool run() {
    const bool sorted = iteration_.sorted;
    const std::size_t count = batches_.count();
    std::size_t low = 0, high = sorted ? std::min<std::size_t>(1, count) : count;
    const double most_batches = comm().max(static_cast<double>(count));
    double level = iteration_.scheme.floor();
    if (iteration_.graph.most_neighbours() <= most_neighbours_to_wake)
      batches_.rest_nodes(leaving_share * iteration_.threshold(batches_.top()));
    for (std::size_t pass = 1; !iteration_.exhausted(); ++pass) {
      level += std::max(advance * iteration_.lift(),
                        (batches_.top() - iteration_.scheme.floor()) / (4 * most_batches));
      while (high < count && (high <= low || batches_.level(high) <= level)) ++high;
      level = std::max(level, comm().min(high < count ? batches_.level(high - 1) : HUGE_VAL));

      const double threshold = iteration_.threshold(batches_.top());
      const bool at_top = level == HUGE_VAL, whole = comm().all(low == 0) && at_top;
      double change = 0;
      for (std::size_t batch = low; batch < high; ++batch) {
        change = std::max(change, update(batch));
        if (change <= leaving_share * threshold) low = batch + 1;
        if (high < count)
          iteration_.journal.progress("solve", static_cast<double>(low) / static_cast<double>(count));
        else
          iteration_.report(std::max(change, last_change_), threshold);
      }
      batches_.exchange();
      change = comm().max(change);
      const double lowest = comm().min(level_of(low));
      while (low > 0 && level_of(low) > lowest) --low;
      iteration_.record(change);
      if (whole && change <= threshold && !only_falling_) return true;
      last_change_ = change;
      if (!at_top) continue;
      watch_for_cycles(pass, change, threshold);
      // The order settles long before the values do.
      const bool resort = !sorted && (std::has_single_bit(pass) || pass % 128 == 0);
      if (resort) batches_.sort();
      if (resort || change <= threshold) low = 0;
    }
    return false;
  }

 private:
  double level_of(std::size_t batch) const {
    return batch < batches_.count() ? batches_.level(batch) : HUGE_VAL;
  }

  // From a start that is partly above the solution, values can circle for ever among the nodes of a plateau.
  // If they may only fall, they settle below T, and from there they can only rise.
  void watch_for_cycles(std::size_t pass, double change, double threshold) {
    if (change <= threshold) only_falling_ = false;
    if (pass % patience != 0) return;
    fall_ = comm().max(fall_);
    if (fall_ > threshold && fall_ > 0.99 * earlier_fall_) only_falling_ = true;
    earlier_fall_ = std::exchange(fall_, 0);
  }

  // Returns the largest change.
  double update(std::size_t batch) {
    const Batches::Change change = batches_.update(batch, only_falling_);
    fall_ = std::max(fall_, change.fall);
    return change.largest;
  }

  Iteration& iteration_;
  Batches batches_;
  double last_change_ = 0;
  double fall_ = 0, earlier_fall_ = HUGE_VAL;  // the largest in this stretch of sweeps, and in the last
  bool only_falling_ = false;
};

}  // namespace

const Solver sweep_solver{"sweep", no_refusal, [](Iteration& iteration) { return Sweeper(iteration).run(); }};

}  // namespace inward
