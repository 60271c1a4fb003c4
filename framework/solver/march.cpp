// For a first-order equation a node's value depends only on values that are no higher, so the solution can be
// built band by band, each a range of values. Dijkstra's method alone would deadlock, since the
// subdifferential test makes nodes on one level wait for one another. So each band has two steps:
//
//   descend  Solve from above without the test. That gives a lower bound.
//   raise    Iterate upward with the test, from that bound to the least solution. A node that passes the
//            top of the band waits for the next.
//
// Both steps go in rounds that read only the values of the round before. So the result does not depend on the
// order within a round, or on the number of threads.
#include <atomic>

#include "runtime/memory.hpp"
#include "solver/gates.hpp"
#include "solver/iteration.hpp"

namespace inward {

namespace {

// A band aims to hold this share of the nodes on the front. Wider ones solve each node more often, and
// narrower ones give the threads too little at a time.
constexpr double band_share = 0.7;
// A change below this share of tolerance x width wakes no neighbour.
constexpr double quiet_share = 0.1;
constexpr double highest_top = 1e70;

enum class State : std::uint8_t { far, front, band, final };

class Marcher {
 public:
  explicit Marcher(Iteration& iteration)
      : iteration_(iteration),
        scheme_(iteration.scheme),
        u_(iteration.u),
        gates_(scheme_),
        states_(large_vector<State>(scheme_.mesh.size())),
        queued_(large_vector<std::uint8_t>(states_.size())),
        doubtful_(large_vector<std::uint8_t>(states_.size())),
        bottom_(scheme_.floor) {
    u_ = scheme_.start(unreached);
    for (Node node = 0; node < states_.size(); ++node) {
      states_[node] = scheme_.mesh.role(node) == Role::unknown ? State::far : State::final;
    }
  }

  bool run() {
    seed();
    for (std::size_t done = 0; !front_.empty() && top_ < highest_top;) {
      const std::size_t waiting = front_.size();
      open_band();
      while (!changed_.empty() && !iteration_.exhausted()) {
        wake([&](Node x, std::size_t i) {
          return states_[x] != State::final && gates_.is_open(x) && u_[x] > u_[changed_[i]];
        });
        descend();
        report(done);
      }
      std::copy_if(band_.begin(), band_.end(), std::back_inserter(work_),
                   [&](Node x) { return doubtful_[x] != 0; });
      while (!work_.empty() && !iteration_.exhausted()) {
        raise();
        report(done);
      }
      if (!changed_.empty() || !work_.empty()) return false;
      const std::size_t finished = close_band();
      done += finished;
      if (finished > 0) last_level_ = top_;
      if (finished == 0 && is_stuck()) break;
      width_ *= finished == 0
                    ? 4
                    : std::clamp(band_share * static_cast<double>(waiting) / static_cast<double>(finished),
                                 0.5, 2.0);
    }
    for (const Node node : front_) u_[node] = unreached;
    return true;
  }

 private:
  void report(std::size_t done) {
    iteration_.journal.progress("solve",
                                static_cast<double>(done) / static_cast<double>(scheme_.unknown_count));
  }

  // The lowest of the remaining nodes would be one step above a final one. If the bands are past every such
  // step, those nodes only push one another up, and the scheme has no solution.
  bool is_stuck() {
    const double level = std::max(last_level_, scheme_.cuts.largest_value());
    std::atomic<bool> may_come = false;
    iteration_.locals.for_each(front_.size(), [&](Local& local, std::size_t i) {
      if (may_come) return;
      View& view = local.view();
      view.load_constant(front_[i], level);
      const int count = view.choose_all();
      const double* residuals = view.residuals(top_);
      if (std::any_of(residuals, residuals + count, [](double residual) { return residual < 0; }))
        may_come = true;
    });
    return top_ > level && !may_come;
  }

  void seed() {
    const bool only_rim = scheme_.strict && !scheme_.assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY);
    work_ = only_rim ? scheme_.cuts.rim() : scheme_.unknowns();
    if (!scheme_.strict) seed_free_nodes();
    descend();
    if (front_.empty()) return;
    std::vector<double> keys;
    for (const Node node : front_) {
      if (u_[node] > bottom_) keys.push_back(u_[node]);
    }
    const auto kth =
        keys.begin() + static_cast<std::ptrdiff_t>(band_share * static_cast<double>(keys.size()));
    std::nth_element(keys.begin(), kth, keys.end());
    width_ = keys.empty() ? iteration_.lift() : *kth - bottom_;
    if (iteration_.lift() > 0) width_ = std::min(width_, 4 * iteration_.lift());
    if (width_ == 0) width_ = 1;
  }

  // Where T does not raise a constant, nodes can hold one another at any level with no front to reach them.
  // Their only lower bound is the floor.
  void seed_free_nodes() {
    const double negligible = 1e-3 * iteration_.tolerance() * iteration_.lift();
    iteration_.locals.for_each(work_.size(), [&](Local& local, std::size_t i) {
      local.view().load_constant(work_[i], bottom_);
      const double limit = std::nextafter(bottom_ + negligible, HUGE_VAL);
      doubtful_[work_[i]] = local.relax(limit).direction >= 0 ? 1 : 0;
    });
    for (const Node node : work_) {
      if (doubtful_[node] == 0) continue;
      u_[node] = bottom_;
      states_[node] = State::front;
      front_.push_back(node);
    }
  }

  void open_band() {
    double least = unreached;
    for (const Node node : front_) least = std::min(least, u_[node]);
    top_ = std::min(least + width_, highest_top);
    quiet_ = quiet_share * iteration_.tolerance() * std::min(width_, iteration_.lift());
    std::erase_if(front_, [&](Node node) {
      if (u_[node] > top_) return false;
      enter_band(node);
      changed_.push_back(node);
      return true;
    });
  }

  void enter_band(Node node) {
    states_[node] = State::band;
    band_.push_back(node);
    gates_.pass(node);
  }

  std::size_t close_band() {
    std::erase_if(front_, [&](Node node) { return states_[node] != State::front; });
    std::size_t finished = 0;
    for (const Node node : band_) {
      const bool done = u_[node] <= top_;
      states_[node] = done ? State::final : State::front;
      finished += done ? 1 : 0;
      if (!done) front_.push_back(node);
    }
    band_.clear();
    bottom_ = std::nextafter(top_, HUGE_VAL);
    return finished;
  }

  // Puts to work each dependent x of changed node i that `wanted(x, i)` accepts.
  template <class Wanted>
  void wake(const Wanted& wanted) {
    constexpr std::size_t piece = 256;
    const std::size_t pieces = (changed_.size() + piece - 1) / piece;
    if (woken_.size() < pieces) woken_.resize(pieces);
    parallel_ranges(pieces, 1, [&](std::size_t first, std::size_t last) {
      for (std::size_t p = first; p < last; ++p) {
        std::vector<Node> woken = std::move(woken_[p]);
        woken.clear();
        for (std::size_t i = p * piece; i < std::min(changed_.size(), (p + 1) * piece); ++i) {
          scheme_.mesh.for_each_dependent(changed_[i], [&](Node x) {
            const std::atomic_ref<std::uint8_t> queued(queued_[x]);
            if (queued.load(std::memory_order_relaxed) != 0 || !wanted(x, i)) return;
            queued.store(1, std::memory_order_relaxed);
            woken.push_back(x);
          });
        }
        woken_[p] = std::move(woken);
      }
    });
    // Two threads may have found the same node.
    for (std::size_t p = 0; p < pieces; ++p) {
      for (const Node node : woken_[p]) {
        if (std::exchange(queued_[node], 0) != 0) work_.push_back(node);
      }
    }
    changed_.clear();
  }

  // The front is scattered over memory.
  void prefetch_ahead(std::size_t i) const {
    constexpr std::size_t ahead = 3;
    if (i + ahead >= work_.size()) return;
    scheme_.mesh.prefetch(work_[i + ahead], u_.data());
    if (scheme_.mesh.is_grid()) return;
    const NodeStencil& stencil = scheme_.stencils.at(work_[i + ahead]);
    for (int line = 0; line < 3; ++line) __builtin_prefetch(stencil.lengths + 8 * line);
    for (int line = 0; stencil.masks != nullptr && line < 2; ++line)
      __builtin_prefetch(stencil.masks + 16 * line);
  }

  void descend() {
    results_.resize(work_.size());
    const bool lowered = scheme_.stencils.has_mixtures(), tested = scheme_.tested && !scheme_.test_implied;
    iteration_.locals.for_each(work_.size(), [&](Local& local, std::size_t i) {
      View& view = local.view();
      prefetch_ahead(i);
      view.load(work_[i], u_.data());
      // A mixture may hold a node of this same level, which would never come down from above.
      if (lowered) view.lower_mixtures();
      const Local::Root root = local.relax(u_[work_[i]]);
      results_[i] = std::max(root.value, bottom_);
      if (root.direction < 0) return;
      doubtful_[work_[i]] = lowered || (tested && view.highest_behind(root.direction) > results_[i]) ? 1 : 0;
    });
    iteration_.count_solves(work_.size());
    for (std::size_t i = 0; i < work_.size(); ++i) {
      const Node node = work_[i];
      const double value = results_[i], before = u_[node];
      if (!(value < before) || !is_reached(value)) continue;
      u_[node] = value;
      if (value <= top_) {
        if (states_[node] != State::band || before - value > quiet_) changed_.push_back(node);
        if (states_[node] != State::band) enter_band(node);
      } else if (states_[node] == State::far) {
        states_[node] = State::front;
        front_.push_back(node);
      }
    }
    work_.clear();
  }

  void raise() {
    results_.resize(work_.size());
    hints_.resize(u_.size());
    const double beyond = std::nextafter(top_, HUGE_VAL);
    iteration_.locals.for_each(work_.size(), [&](Local& local, std::size_t i) {
      prefetch_ahead(i);
      local.view().load(work_[i], u_.data());
      local.view().test_neighbours_only();
      // Often the direction that gave the node its value still does.
      std::uint16_t& hint = hints_[work_[i]];
      const Local::Root root = local.solve(beyond, hint - 1, u_[work_[i]] + quiet_);
      results_[i] = root.value;
      hint = root.direction + 1;
    });
    iteration_.count_solves(work_.size());
    for (std::size_t i = 0; i < work_.size(); ++i) {
      if (results_[i] <= u_[work_[i]] + quiet_ && results_[i] < beyond) continue;
      results_[changed_.size()] = std::exchange(u_[work_[i]], results_[i]);
      changed_.push_back(work_[i]);
    }
    work_.clear();
    // Whatever may rest on an old value, which is now in results_, is in doubt.
    wake([&](Node x, std::size_t i) {
      return (states_[x] == State::front || states_[x] == State::band) && u_[x] + quiet_ >= results_[i];
    });
    for (const Node node : work_) doubtful_[node] = 1;
    std::erase_if(work_, [&](Node node) { return u_[node] > top_; });
  }

  Iteration& iteration_;
  const Scheme& scheme_;
  std::vector<double>& u_;
  Gates gates_;
  std::vector<State> states_;
  std::vector<std::uint8_t> queued_;
  std::vector<std::uint8_t> doubtful_;  // its value may be below T
  std::vector<std::uint16_t> hints_;    // 1 + its direction when it was last raised
  std::vector<Node> front_, band_, changed_, work_;
  std::vector<std::vector<Node>> woken_;
  std::vector<double> results_;
  double bottom_, top_ = -HUGE_VAL, last_level_ = -HUGE_VAL, width_ = 0, quiet_ = 0;
};

}  // namespace

bool march(Iteration& iteration) { return Marcher(iteration).run(); }

}  // namespace inward
