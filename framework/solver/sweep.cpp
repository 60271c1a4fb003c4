// Gauss-Seidel sweeps in order of rising u. Nodes are taken in batches of a fixed size, and a batch reads
// only values from before it began, so its nodes can be solved on any number of threads with the same result.
//
// A node depends mostly on lower ones, so the batches converge from the bottom up. The active set is a window
// of batches: its lower edge follows convergence, and its upper edge rises a little with each sweep if the
// values above it are near the solution. Only a sweep over all nodes that changes none of them ends the
// iteration.
#include <tbb/parallel_sort.h>

#include <bit>

#include "solver/iteration.hpp"

namespace inward {

namespace {

// A batch is a fraction of a level set, so that it converges nearly as Gauss-Seidel's method does.
constexpr double batch_share = 1;
constexpr std::size_t least_batch = 128;
// A batch leaves the window at this share of the threshold, since those above still move it a little.
constexpr double leaving_share = 0.25;
// How far the window's upper edge rises in a sweep, in lifts.
constexpr double advance = 0.5;
// Falls that have not shrunk in this many sweeps are taken for a cycle.
constexpr std::size_t patience = 64;
constexpr std::uint16_t no_hint = UINT16_MAX;

class Sweeper {
 public:
  explicit Sweeper(Iteration& iteration)
      : iteration_(iteration),
        u_(iteration.u),
        order_(iteration.scheme.unknowns()),
        hints_(u_.size(), no_hint) {
    const double dimension = iteration.scheme.mesh.dimension();
    const double front = std::pow(static_cast<double>(order_.size()), std::min(2 / 3.0, 1 - 1 / dimension));
    batch_size_ = std::max(least_batch, static_cast<std::size_t>(batch_share * front));
    batches_ = (order_.size() + batch_size_ - 1) / batch_size_;
    next_.resize(batch_size_);
  }

  bool run(bool near) {
    top_ = iteration_.top();
    sort();
    std::size_t low = 0, high = near ? 1 : batches_;
    double level = iteration_.scheme.floor;
    for (std::size_t pass = 1; !iteration_.exhausted(); ++pass) {
      level += std::max(advance * iteration_.lift(),
                        (top_ - iteration_.scheme.floor) / static_cast<double>(4 * batches_));
      while (high < batches_ && (high <= low || levels_[high] <= level)) ++high;
      level = std::max(level, levels_[high - 1]);

      const double threshold = iteration_.threshold(top_);
      const bool whole = low == 0 && high == batches_;
      double change = 0;
      for (std::size_t batch = low; batch < high; ++batch) {
        change = std::max(change, update(batch));
        if (change <= leaving_share * threshold) low = batch + 1;
        if (high < batches_)
          iteration_.journal.progress("solve", static_cast<double>(low) / static_cast<double>(batches_));
        else
          iteration_.report(std::max(change, last_change_), threshold);
      }
      if (whole && change <= threshold && !only_falling_) return true;
      last_change_ = change;
      if (high < batches_) continue;
      watch_for_cycles(pass, change, threshold);
      // The order settles long before the values do.
      const bool resort = !near && (std::has_single_bit(pass) || pass % 128 == 0);
      if (resort) sort();
      if (resort || change <= threshold) low = 0;
    }
    return false;
  }

 private:
  // From a start that is partly above the solution, values can circle for ever among the nodes of a plateau.
  // If they may only fall, they settle below T, and from there they can only rise.
  void watch_for_cycles(std::size_t pass, double change, double threshold) {
    if (change <= threshold) only_falling_ = false;
    if (pass % patience != 0) return;
    if (fall_ > threshold && fall_ > 0.99 * earlier_fall_) only_falling_ = true;
    earlier_fall_ = std::exchange(fall_, 0);
  }

  // Within a batch the order is that of memory.
  void sort() {
    std::vector<std::pair<float, Node>> keyed(order_.size());
    const double floor = iteration_.scheme.floor, scale = top_ > floor ? 1 / (top_ - floor) : 1;
    for (std::size_t i = 0; i < order_.size(); ++i) {
      keyed[i] = {static_cast<float>(std::clamp((u_[order_[i]] - floor) * scale, -1e30, 1e30)), order_[i]};
    }
    tbb::parallel_sort(keyed.begin(), keyed.end());
    levels_.resize(batches_);
    tbb::parallel_for(std::size_t{0}, batches_, [&](std::size_t batch) {
      const std::span<Node> nodes = nodes_of(batch);
      for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = keyed[batch * batch_size_ + i].second;
      levels_[batch] = u_[nodes.front()];
      std::sort(nodes.begin(), nodes.end());
    });
  }

  std::span<Node> nodes_of(std::size_t batch) {
    return std::span(order_).subspan(batch * batch_size_,
                                     std::min(batch_size_, order_.size() - batch * batch_size_));
  }

  // Returns the largest change.
  double update(std::size_t batch) {
    const std::span<const Node> nodes = nodes_of(batch);
    iteration_.locals.for_each(nodes.size(), [&](Local& local, std::size_t i) {
      std::uint16_t& hint = hints_[nodes[i]];
      local.view().load(nodes[i], u_.data());
      const Local::Root root = local.solve(unreached, hint == no_hint ? -1 : hint);
      next_[i] = is_reached(root.value) ? root.value : unreached;
      if (hint != static_cast<std::uint16_t>(root.direction))
        hint = static_cast<std::uint16_t>(root.direction);
    });
    iteration_.count_solves(nodes.size());
    double change = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (only_falling_) next_[i] = std::min(next_[i], u_[nodes[i]]);
      fall_ = std::max(fall_, u_[nodes[i]] - next_[i]);
      change = std::max(change, std::abs(next_[i] - u_[nodes[i]]));
      u_[nodes[i]] = next_[i];
      if (is_reached(next_[i])) top_ = std::max(top_, next_[i]);
    }
    return change;
  }

  Iteration& iteration_;
  std::vector<double>& u_;
  std::vector<Node> order_;
  std::vector<std::uint16_t> hints_;  // each node's latest best direction
  std::vector<double> levels_;        // each batch's least value, when they were sorted
  std::vector<double> next_;
  std::size_t batch_size_ = 0, batches_ = 0;
  double top_ = 0, last_change_ = 0;
  double fall_ = 0, earlier_fall_ = HUGE_VAL;  // the largest in this stretch of sweeps, and in the last
  bool only_falling_ = false;
};

}  // namespace

bool sweep(Iteration& iteration, bool near) { return Sweeper(iteration).run(near); }

}  // namespace inward
