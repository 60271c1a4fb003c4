// For a first-order equation a node's value depends only on values that are no higher, so the solution can be
// built band by band, each a range of values. Dijkstra's method alone would deadlock, since the
// subdifferential test makes nodes on one level wait for one another. So each band has two steps:
//
//   descend  Solve from above without the test. That gives a lower bound.
//   raise    Iterate upward with the test, from that bound to the least solution. A node that passes the
//            top of the band waits for the next.
//
// Both steps go in rounds that read only the values of the round before. So the result does not depend on the
// order within a round, or on the number of threads. The processes exchange their halos after each round, and
// a ghost goes through the same states as its node.
#include "solver/iteration.hpp"
#include "solver/wake_list.hpp"

namespace inward {

namespace {

// A band aims to hold this share of the nodes on the front. Wider ones solve each node more often, and
// narrower ones give the threads too little at a time.
constexpr double band_share = 0.7;
// A change below this share of tolerance x width wakes no neighbour.
constexpr double quiet_share = 0.1;

enum class State : std::uint8_t { far, front, band, final };

class Marcher {
 public:
  explicit Marcher(Iteration& iteration)
      : iteration_(iteration),
        scheme_(iteration.scheme),
        graph_(iteration.graph),
        u_(iteration.u),
        boundary_(scheme_.boundary()),
        states_(large_vector<State>(graph_.size())),
        wake_list_(graph_, false),
        doubtful_(large_vector<std::uint8_t>(graph_.size())),
        bottom_(scheme_.floor()) {
    if (!iteration.resumed) u_ = scheme_.start(unreached);
    iteration.known_to = -HUGE_VAL;
    for (Node node = 0; node < graph_.size(); ++node)
      states_[node] = graph_.is_inside(node) ? State::far : State::final;
    if (!boundary_.upwind.empty()) exposed_.resize(graph_.size());
    for (const Node node : boundary_.exposed) exposed_[node] = 1;
    if (iteration.resumed) resume();
  }

  bool run() {
    seed();
    for (std::size_t done = 0; is_reached(top_);) {
      const std::size_t waiting = comm().count(front_.size());
      if (waiting == 0) break;
      open_band();
      while (comm().any(!changed_.empty()) && !iteration_.exhausted()) {
        wake([&](Node x, std::size_t i) {
          return states_[x] != State::final && (exposed_.empty() || exposed_[x] != 0) &&
                 u_[x] > u_[changed_[i]];
        });
        descend();
        report(done);
      }
      std::copy_if(band_.begin(), band_.end(), std::back_inserter(work_),
                   [&](Node x) { return doubtful_[x] != 0; });
      while (comm().any(!work_.empty()) && !iteration_.exhausted()) {
        raise();
        report(done);
      }
      if (comm().any(!changed_.empty() || !work_.empty())) return false;
      const std::size_t finished_here = close_band(), finished = comm().count(finished_here);
      done += finished_here;
      if (finished > 0) last_level_ = top_;
      if (finished == 0 && is_stuck()) break;
      const double wanted = band_share * static_cast<double>(waiting);
      width_ *= finished == 0 ? 4 : std::clamp(wanted / static_cast<double>(finished), 0.5, 2.0);
    }
    for (const Node node : front_) u_[node] = unreached;
    iteration_.known_to = HUGE_VAL;
    return true;
  }

 private:
  void report(std::size_t done) {
    iteration_.journal.progress("solve",
                                static_cast<double>(done) / static_cast<double>(graph_.unknown_count()));
  }

  // The lowest of the remaining nodes would be one step above a final one. If the bands are past every such
  // step, those nodes only push one another up, and the scheme has no solution.
  bool is_stuck() const {
    const double level = std::max(last_level_, boundary_.highest);
    if (top_ <= level) return false;
    std::vector<Node> own;
    std::ranges::copy_if(front_, std::back_inserter(own), [&](Node node) { return graph_.is_unknown(node); });
    return !comm().any(scheme_.can_exceed(own, level, top_));
  }

  // A checkpoint holds only the final values. They become one band.
  void resume() {
    for (Node node = 0; node < graph_.size(); ++node) {
      if (states_[node] != State::far || !is_reached(u_[node])) continue;
      enter_band(node);
      top_ = std::max(top_, u_[node]);
    }
    last_level_ = top_ = comm().max(top_);
    if (top_ > -HUGE_VAL) close_band();
  }

  void seed() {
    if (scheme_.properties().sourced && !iteration_.resumed) {
      work_.assign(boundary_.layer.begin(), boundary_.layer.end());
    } else {
      work_ = graph_.unknowns();
      std::erase_if(work_, [&](Node node) { return states_[node] == State::final; });
    }
    if (!scheme_.properties().strict) seed_free_nodes();
    descend();
    std::vector<double> keys;
    for (const Node node : front_) {
      if (u_[node] > bottom_) keys.push_back(u_[node]);
    }
    const auto kth =
        keys.begin() + static_cast<std::ptrdiff_t>(band_share * static_cast<double>(keys.size()));
    std::nth_element(keys.begin(), kth, keys.end());
    width_ = comm().min(keys.empty() ? HUGE_VAL : *kth - bottom_);
    if (width_ == HUGE_VAL) width_ = iteration_.lift();
    if (iteration_.lift() > 0) width_ = std::min(width_, 4 * iteration_.lift());
    if (width_ == 0) width_ = 1;
  }

  // Where T does not raise a constant, nodes can hold one another at any level with no front to reach them.
  // Their only lower bound is the floor.
  void seed_free_nodes() {
    const double limit =
        std::nextafter(bottom_ + 1e-3 * iteration_.tolerance() * iteration_.lift(), HUGE_VAL);
    results_.resize(work_.size());
    for_each_block(work_, [&](Block block, std::size_t first) {
      scheme_.least_root(block, Values::constant(bottom_), limit, nullptr, &results_[first]);
    });
    for (std::size_t i = 0; i < work_.size(); ++i) {
      if (results_[i] >= limit) continue;
      u_[work_[i]] = bottom_;
      doubtful_[work_[i]] = 1;
      enter_front(work_[i]);
    }
  }

  void open_band() {
    double least = unreached;
    for (const Node node : front_) least = std::min(least, u_[node]);
    top_ = std::min(comm().min(least) + width_, reached_below);
    quiet_ = quiet_share * iteration_.tolerance() * std::min(width_, iteration_.lift());
    std::erase_if(front_, [&](Node node) {
      if (u_[node] > top_) return false;
      enter_band(node);
      changed_.push_back(node);
      return true;
    });
  }

  void enter_front(Node node) {
    states_[node] = State::front;
    front_.push_back(node);
  }

  void enter_band(Node node) {
    states_[node] = State::band;
    band_.push_back(node);
    if (!exposed_.empty()) exposed_[node] = 1;
    for (const std::ptrdiff_t shift : boundary_.upwind) exposed_[node - shift] = 1;
  }

  // Returns how many nodes are final.
  std::size_t close_band() {
    std::erase_if(front_, [&](Node node) { return states_[node] != State::front; });
    const std::size_t waiting = front_.size();
    for (const Node node : band_) {
      states_[node] = State::final;
      if (u_[node] > top_) enter_front(node);
    }
    const std::size_t finished = band_.size() - (front_.size() - waiting);
    band_.clear();
    iteration_.known_to = top_;
    bottom_ = std::nextafter(top_, HUGE_VAL);
    return finished;
  }

  template <class Wanted>
  void wake(const Wanted& wanted) {
    wake_list_.take_dependents(
        changed_, [&](Node x, std::size_t i) { return wanted(x, i) && graph_.is_unknown(x); }, work_);
    changed_.clear();
  }

  void descend() {
    bounds_.resize(work_.size());
    for_each_block(work_, [&](Block block, std::size_t first) {
      scheme_.bound(block, u_.data(), bounds_.data() + first);
    });
    iteration_.count_solves(work_.size());
    for (std::size_t i = 0; i < work_.size(); ++i) {
      const Node node = work_[i];
      const double value = std::max(bounds_[i].low, bottom_), before = u_[node];
      if (bounds_[i].low < before) doubtful_[node] = bounds_[i].high > value ? 1 : 0;
      if (!(value < before) || !is_reached(value)) continue;
      u_[node] = value;
      note_fall(node, before);
    }
    work_.clear();
    for (const auto& [ghost, before] : halo_.exchange(u_.data())) note_fall(ghost, before);
  }

  void note_fall(Node node, double before) {
    if (u_[node] <= top_) {
      if (states_[node] != State::band || before - u_[node] > quiet_) changed_.push_back(node);
      if (states_[node] != State::band) enter_band(node);
    } else if (states_[node] == State::far) {
      enter_front(node);
    }
  }

  void raise() {
    results_.resize(work_.size());
    hints_.resize(u_.size());
    const double beyond = std::nextafter(top_, HUGE_VAL);
    for_each_block(work_, [&](Block block, std::size_t first) {
      scheme_.update(block, {u_.data()}, {.limit = beyond, .settled = quiet_, .causal = true}, hints_.data(),
                     &results_[first]);
    });
    iteration_.count_solves(work_.size());
    for (std::size_t i = 0; i < work_.size(); ++i) {
      if (results_[i] <= u_[work_[i]] + quiet_ && results_[i] < beyond) continue;
      results_[changed_.size()] = std::exchange(u_[work_[i]], results_[i]);
      changed_.push_back(work_[i]);
    }
    work_.clear();
    results_.resize(changed_.size());
    for (const auto& [ghost, before] : halo_.exchange(u_.data())) {
      changed_.push_back(ghost);
      results_.push_back(before);
    }
    // Whatever may rest on an old value, which is now in results_, is in doubt.
    wake([&](Node x, std::size_t i) {
      return (states_[x] == State::front || states_[x] == State::band) && u_[x] + quiet_ >= results_[i];
    });
    for (const Node node : work_) doubtful_[node] = 1;
    std::erase_if(work_, [&](Node node) { return u_[node] > top_; });
  }

  Iteration& iteration_;
  const Operator& scheme_;
  const Graph& graph_;
  std::vector<double>& u_;
  Operator::Boundary boundary_;
  std::vector<State> states_;
  WakeList wake_list_;
  Halo halo_{graph_.links()};
  std::vector<std::uint8_t> doubtful_;  // its value may be below T
  // The front has reached an upwind neighbour. Until then solving a node is wasted, however many of its long
  // arms the front has reached.
  std::vector<std::uint8_t> exposed_;
  std::vector<Hint> hints_;
  std::vector<Node> front_, band_, changed_, work_;
  std::vector<Operator::Bounds> bounds_;
  std::vector<double> results_;
  double bottom_, top_ = -HUGE_VAL, last_level_ = -HUGE_VAL, width_ = 0, quiet_ = 0;
};

std::string refusal(const Properties& scheme, Start start) {
  if (scheme.second_order) return "the equation is of second order, so a node depends on higher ones";
  if (scheme.causality == Causality::none)
    return "without the subdifferential test, the stencil's interpolated samples make a node depend on "
           "higher ones";
  if (scheme.has_gaps) return "the density may have gaps, across which a march finds too high a solution";
  if (start == Start::initial || start == Start::coarse)
    return "it starts at the boundary, and has no use for --initial or --start coarse";
  return "";
}

}  // namespace

const Solver march_solver{"march", refusal, [](Iteration& iteration) { return Marcher(iteration).run(); }};

}  // namespace inward
